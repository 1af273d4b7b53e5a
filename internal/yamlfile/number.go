package yamlfile

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/switchyard-ros/switchyard/internal/textfile"
)

// Range is the numbers from Min to Max, both included.
type Range struct {
	Min, Max float64
	Unit     string
}

func (r Range) String() string {
	return strings.TrimSpace("from " + decimal(r.Min) + " to " + decimal(r.Max) + " " + r.Unit)
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

var (
	// Typeset minus signs come with numbers pasted from documents.
	plainDigits  = strings.NewReplacer("−", "-", "–", "-", "_", "")
	commaNumber  = regexp.MustCompile(`^[-+]?[\d.]*\d,\d[\d.,]*$`)
	numberInUnit = regexp.MustCompile(`^[-+]?[\d.]*\d\.? *[\pL°%][\pL/²^2]*$`)
	wholeNumber  = regexp.MustCompile(`^[-+−–]?\d+$`)
	digits       = regexp.MustCompile(`^\d+(?:[eE][-+]?\d+)?$`)
)

const decimalComma = "write decimals with a point, as in 0.5"

// parseNumber reads a finite decimal number. A leading zero does not make it
// octal, as it would in YAML 1.1.
func parseNumber(text string) (float64, bool) {
	x, err := strconv.ParseFloat(plainDigits.Replace(text), 64)
	return x + 0, err == nil && math.Abs(x) <= math.MaxFloat64 // −0 + 0 is 0
}

// Number returns v, which must lie in r, or fallback if it is absent. The number
// may be in quotes.
func (v Value) Number(r Range, fallback float64) float64 {
	if !v.expect(yaml.ScalarNode, "a number") {
		return fallback
	}
	text := v.scalar()
	switch x, ok := parseNumber(text); {
	case ok && x >= r.Min && x <= r.Max:
		return x
	case ok:
		v.Failf("%s must be %v, not %g", v.label, r, x)
	case commaNumber.MatchString(text):
		v.Failf("%s is %s; %s, and thousands without a comma", v.label, textfile.Quote(text), decimalComma)
	case numberInUnit.MatchString(text):
		v.mustBe("a number " + r.String() + ", written without a unit")
	default:
		v.mustBe("a finite number")
	}
	return fallback
}

// Integer returns v, which must be whole and from least to most, or fallback if
// it is absent.
func (v Value) Integer(least, most, fallback int64) int64 {
	if !v.expect(yaml.ScalarNode, "a whole number") {
		return fallback
	}
	n, err := strconv.ParseInt(plainDigits.Replace(v.scalar()), 10, 64)
	if x, ok := parseNumber(v.scalar()); err != nil && ok && x == math.Trunc(x) && math.Abs(x) < 1<<53 {
		n, err = int64(x), nil
	}
	if err != nil || n < least || n > most {
		v.mustBe("a whole number from " + strconv.FormatInt(least, 10) + " to " + strconv.FormatInt(most, 10))
		return fallback
	}
	return n
}

// Tuple returns the items of a list of numbers that has a fixed form, such as
// [x, y, heading]. It returns one for each of names, of which the first required
// must be present.
func (v Value) Tuple(required int, names ...string) []Value {
	items := make([]Value, len(names))
	for i := range items {
		items[i] = Value{file: v.file, at: v.at}
	}
	var forms []string
	for n := required; n <= len(names); n++ {
		forms = append(forms, "["+strings.Join(names[:n], ", ")+"]")
	}
	want := strings.Join(forms, " or ")
	if !v.expect(yaml.SequenceNode, want) {
		return items
	}
	fits := func(n int) bool { return n >= required && n <= len(names) }
	switch n, commas := len(v.node.Content), decimalCommas(v.node); {
	case commas > 0 && fits(n-commas) && (!fits(n) || commas < n-1):
		v.Failf("%s seems to have a decimal comma; %s, and put a space after each comma between numbers", v.label, decimalComma)
	case slices.ContainsFunc(v.node.Content, func(c *yaml.Node) bool { return strings.ContainsAny(c.Value, " ;，") }) && !fits(n):
		v.Failf("%s must be %s, with commas between the numbers", v.label, want)
	case !fits(n):
		v.Failf("%s must be %s, not a list of %d", v.label, want, n)
	default:
		for i, item := range v.node.Content {
			items[i] = v.file.value(item, names[i]+" of "+v.label)
		}
	}
	return items
}

// decimalCommas counts the commas of a list that could be decimal marks: to
// YAML, [1,5, 2] is three numbers. There are none where the author shows that
// they use decimal points, or no spaces at all, as in [1,5,2].
func decimalCommas(list *yaml.Node) int {
	commas := 0
	for i, n := range list.Content {
		if strings.Contains(n.Value, ".") {
			return 0
		}
		if i == 0 || !adjoins(list.Content[i-1], n) {
			continue
		}
		if i > 1 && adjoins(list.Content[i-2], list.Content[i-1]) {
			return 0
		}
		commas++
	}
	return commas
}

// adjoins reports whether a and b read as one number with a comma in it.
func adjoins(a, b *yaml.Node) bool {
	return a.Line == b.Line && b.Column == a.Column+len([]rune(a.Value))+1 &&
		wholeNumber.MatchString(a.Value) && digits.MatchString(b.Value)
}
