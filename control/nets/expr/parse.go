package expr

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// MaxLength is the most bytes in an expression. It also bounds the nesting.
const MaxLength = 4000

// Env gives the value of the name to which a [Scope] gave a slot.
type Env func(slot int) Value

// Scope gives a name a slot and a type, or says why the name means nothing. A name
// may have a dot in it, and "tokens(x)" is passed as one name.
type Scope func(name string) (slot int, t Type, err error)

// Expr is a checked expression.
type Expr struct {
	root node
	text string
}

// Eval returns the value of e. Arithmetic follows IEEE 754: 1/0 is infinite, and
// NaN is neither less than, more than nor equal to anything.
func (e *Expr) Eval(env Env) Value { return e.root.eval(env) }

func (e *Expr) String() string { return e.text }

type node struct {
	Type
	eval func(Env) Value
}

// Parse checks text, whose value must be of type want.
func Parse(text string, want Type, scope Scope) (*Expr, error) {
	if len(text) > MaxLength {
		return nil, fmt.Errorf("the expression is over the limit of %d characters", MaxLength)
	}
	p := parser{words: word.FindAllString(text, -1), scope: scope}
	root := p.binary(0)
	switch next := p.peek(); {
	case next == "=":
		p.failf(`write "==" to compare`)
	case next == ",":
		p.failf(`unexpected ","; write decimals with a point, as in 0.5`)
	case next != "":
		p.failf("unexpected %q; an operator should come here", next)
	}
	p.need(root, want.Kind, "the value")
	p.within(root.Type, want)
	if p.err != nil {
		return nil, p.err
	}
	return &Expr{root, text}, nil
}

var (
	word = regexp.MustCompile(`(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[\pL_][\pL\d_]*(?:\.[\pL_][\pL\d_]*)?|'[^']*'|"[^"]*"|[=!<>]=|&&|\|\||\S`)
	name = regexp.MustCompile(`^[\pL_]`)

	levels   = [][]string{{"or"}, {"and"}, {"not"}, {"==", "!=", "<", "<=", ">", ">="}, {"+", "-"}, {"*", "/", "%"}}
	synonyms = map[string]string{"||": "or", "&&": "and", "≤": "<=", "≥": ">=", "≠": "!=", "−": "-"}
)

const notLevel, comparisonLevel = 2, 3

// Reserved reports whether a word of the language is spelt as name is.
func Reserved(name string) bool {
	return slices.Contains([]string{"and", "or", "not", "true", "false"}, strings.ToLower(name))
}

// parser descends recursively. After its first error it sees no more words.
type parser struct {
	words []string
	scope Scope
	err   error
}

func (p *parser) failf(format string, args ...any) node {
	if p.err == nil {
		p.err, p.words = fmt.Errorf(format, args...), nil
	}
	return node{}
}

func (p *parser) peek() string {
	switch {
	case len(p.words) == 0:
		return ""
	case Reserved(p.words[0]):
		return strings.ToLower(p.words[0])
	case synonyms[p.words[0]] != "":
		return synonyms[p.words[0]]
	}
	return p.words[0]
}

func (p *parser) next() string {
	w := p.peek()
	if w != "" {
		p.words = p.words[1:]
	}
	return w
}

func (p *parser) accept(w string) bool { return p.peek() == w && p.next() != "" }

func (p *parser) close() {
	if !p.accept(")") {
		p.failf(`a ")" is missing`)
	}
}

func (p *parser) binary(level int) node {
	switch {
	case level == len(levels):
		return p.operand()
	case level == notLevel && p.accept("not"):
		a := p.binary(level)
		p.need(a, BoolKind, `what follows "not"`)
		return truth(func(env Env) bool { return !a.eval(env).Bool() })
	case level == notLevel:
		return p.binary(level + 1)
	}
	a := p.binary(level + 1)
	for n := 0; slices.Contains(levels[level], p.peek()); n++ {
		if level == comparisonLevel && n > 0 {
			return p.failf(`comparisons do not chain; join them with "and"`)
		}
		a = p.operate(p.next(), a, p.binary(level+1))
	}
	return a
}

func (p *parser) operand() node {
	w := p.next()
	switch x, err := strconv.ParseFloat(w, 64); {
	case w == "":
		return p.failf("the expression ends where a value should come")
	case w == "(":
		defer p.close()
		return p.binary(0)
	case w == "!":
		return p.failf(`write "not" for "!"`)
	case w == "-":
		return p.operate("-", constant(Number(0)), p.operand())
	case w == "true" || w == "false":
		return constant(Bool(w == "true"))
	case w == "'" || w == `"`:
		return p.failf("a quote is not closed")
	case w[0] == '\'' || w[0] == '"':
		return constant(Text(w[1 : len(w)-1]))
	case name.MatchString(w) && !Reserved(w):
		return p.named(w)
	case err == nil:
		return constant(Number(x))
	case errors.Is(err, strconv.ErrRange):
		return p.failf("the number %s is too large", w)
	}
	return p.failf("unexpected %q; a value should come here", w)
}

func (p *parser) named(w string) node {
	if p.accept("(") {
		if w != "tokens" {
			return p.call(w)
		}
		w = "tokens(" + p.next() + ")"
		p.close()
	}
	slot, t, err := p.scope(w)
	if err != nil {
		return p.failf("%w", err)
	}
	return node{t, func(env Env) Value { return env(slot) }}
}

func constant(v Value) node {
	n := node{Type{Kind: v.kind}, func(Env) Value { return v }}
	if v.kind == TextKind {
		n.Words = []string{v.text}
	}
	return n
}
