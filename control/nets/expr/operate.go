package expr

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/switchyard-ros/switchyard/internal/suggest"
)

var (
	arithmetic = map[string]func(x, y float64) float64{
		"+": func(x, y float64) float64 { return x + y },
		"-": func(x, y float64) float64 { return x - y },
		"*": func(x, y float64) float64 { return x * y },
		"/": func(x, y float64) float64 { return x / y },
		"%": math.Mod,
	}
	orders = map[string]func(x, y float64) bool{
		"<":  func(x, y float64) bool { return x < y },
		"<=": func(x, y float64) bool { return x <= y },
		">":  func(x, y float64) bool { return x > y },
		">=": func(x, y float64) bool { return x >= y },
	}
	ofOne = map[string]func(float64) float64{"abs": math.Abs, "sqrt": math.Sqrt, "floor": math.Floor, "sin": math.Sin, "cos": math.Cos}
	ofTwo = map[string]func(x, y float64) float64{"min": math.Min, "max": math.Max, "hypot": math.Hypot, "atan2": math.Atan2}
)

func truth(f func(Env) bool) node {
	return node{Type{Kind: BoolKind}, func(env Env) Value { return Bool(f(env)) }}
}

func combine(f func(x, y float64) float64, a, b node) node {
	return node{eval: func(env Env) Value { return Number(f(a.eval(env).number, b.eval(env).number)) }}
}

func (p *parser) need(n node, kind Kind, what string) {
	if n.Kind != kind {
		p.failf("%s must be %v, not %v", what, kind, n.Kind)
	}
}

// within fails if t allows a word that the other type rules out, as a misspelt one is.
func (p *parser) within(t, other Type) {
	for _, w := range t.Words {
		if len(other.Words) == 0 || slices.Contains(other.Words, w) {
			continue
		}
		if near, ok := suggest.Nearest(w, other.Words); ok {
			p.failf("unknown word %q; did you mean %q?", w, near)
		}
		p.failf("unknown word %q; the words are %s", w, strings.Join(other.Words, ", "))
	}
}

func (p *parser) operate(op string, a, b node) node {
	kind := NumberKind
	switch op {
	case "and", "or":
		kind = BoolKind
	case "==", "!=":
		kind = a.Kind
	}
	p.need(a, kind, `what is left of "`+op+`"`)
	p.need(b, kind, `what is right of "`+op+`"`)
	switch op {
	case "and":
		return truth(func(env Env) bool { return a.eval(env).Bool() && b.eval(env).Bool() })
	case "or":
		return truth(func(env Env) bool { return a.eval(env).Bool() || b.eval(env).Bool() })
	case "==", "!=":
		if len(b.Words) == 1 {
			p.within(b.Type, a.Type)
		} else if len(a.Words) == 1 {
			p.within(a.Type, b.Type)
		}
		same := op == "=="
		return truth(func(env Env) bool { return (a.eval(env) == b.eval(env)) == same })
	}
	if f := orders[op]; f != nil {
		return truth(func(env Env) bool { return f(a.eval(env).number, b.eval(env).number) })
	}
	return combine(arithmetic[op], a, b)
}

// call parses what follows the "(" of a function.
func (p *parser) call(name string) node {
	if name != "if" && ofOne[name] == nil && ofTwo[name] == nil {
		known := slices.Concat(slices.Sorted(maps.Keys(ofOne)), slices.Sorted(maps.Keys(ofTwo)), []string{"if", "tokens"})
		if near, ok := suggest.Nearest(name, known); ok {
			return p.failf("unknown function %q; did you mean %q?", name, near)
		}
		return p.failf("unknown function %q; the functions are %s", name, strings.Join(known, ", "))
	}
	args := []node{p.binary(0)}
	for p.accept(",") {
		args = append(args, p.binary(0))
	}
	p.close()
	if name == "if" {
		return p.choice(args)
	}
	for _, a := range args {
		p.need(a, NumberKind, "an argument of "+name)
	}
	switch f := ofOne[name]; {
	case f != nil && len(args) == 1:
		return node{eval: func(env Env) Value { return Number(f(args[0].eval(env).number)) }}
	case f != nil:
		return p.failf("%s takes one argument, not %d", name, len(args))
	case len(args) != 2:
		return p.failf("%s takes two arguments, not %d", name, len(args))
	}
	return combine(ofTwo[name], args[0], args[1])
}

func (p *parser) choice(args []node) node {
	if len(args) != 3 {
		return p.failf("if takes three arguments, as in if(condition, a, b)")
	}
	test, a, b := args[0], args[1], args[2]
	p.need(test, BoolKind, "the first argument of if")
	p.need(b, a.Kind, "the third argument of if, like the second,")
	t := Type{Kind: a.Kind}
	if len(a.Words) > 0 && len(b.Words) > 0 {
		t.Words = slices.Concat(a.Words, b.Words)
	}
	return node{t, func(env Env) Value {
		if test.eval(env).Bool() {
			return a.eval(env)
		}
		return b.eval(env)
	}}
}
