package expr_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/switchyard-ros/switchyard/control/nets/expr"
)

func evaluate(text string, kind expr.Kind) (string, error) {
	e, err := expr.Parse(text, expr.Type{Kind: kind}, func(name string) (int, expr.Type, error) {
		switch name {
		case "x", "p.x", "tokens(p)", "inf":
			return 0, expr.Type{}, nil
		case "mode":
			return 1, expr.Type{Kind: expr.TextKind, Words: []string{"fast", "slow"}}, nil
		}
		return 0, expr.Type{}, errors.New("no " + name)
	})
	if err != nil {
		return "", err
	}
	return e.Eval(func(slot int) expr.Value { return []expr.Value{expr.Number(3), expr.Text("slow")}[slot] }).String(), nil
}

func TestValues(t *testing.T) {
	for kind, cases := range map[expr.Kind]map[string]string{
		expr.NumberKind: {
			"1 + 2*x": "7", "(1+2)*x": "9", "10 - x - 2": "5", "12/x/2": "2", "-x * -2": "6", "7 % x": "1", "5e-1 + .5": "1", "inf": "3",
			"p.x + tokens( p )": "6", "hypot(x, 4) + abs(-1) + max(1, min(x, 2))": "8", "if(x > 2, 1, 2)": "1", "1/0": "+Inf",
		},
		expr.BoolKind: {
			"true or false and false": "true", "not x > 3 and x >= 3": "true", "not(x == 3) || x != 3": "false", "True && x ≤ 3": "true",
			"mode == 'slow'": "true", `"fast" == mode`: "false", "0/0 == 0/0 or 0/0 < 1 or 0/0 >= 1": "false", "(x < 1) == false": "true",
		},
		expr.TextKind: {"if(x < 0, 'a b', mode)": "slow"},
	} {
		for text, want := range cases {
			if got, err := evaluate(text, kind); got != want {
				t.Errorf("%s is %s, %v; want %s", text, got, err, want)
			}
		}
	}
}

func TestMistakesAreFoundWhenParsing(t *testing.T) {
	for text, want := range map[string]string{
		"!true": `write "not"`, "x = 3": `"=="`, "x": "must be true or false, not a number", "1 < x < 5": "do not chain", "x > 0,5": "with a point",
		"x >": "ends where", "(x > 1": `")" is missing`, "x > 1)": `unexpected ")"`, "y > 1": "no y", "x and true": `left of "and"`,
		"mode == 'slwo'": `did you mean "slow"`, "mode == 1": "must be text", "mode == 'slow": "not closed", "sqr(x) > 1": `did you mean "sqrt"`,
		"abs(x, 1) > 1": "one argument", "min(x) > 1": "two arguments", "if(true, 1, 'a')": "third argument", "not x": `follows "not"`,
		"x > 1e999": "too large", "x > 3 m": `unexpected "m"`, strings.Repeat("(", 5000): "limit", "": "ends where",
	} {
		if _, err := evaluate(text, expr.BoolKind); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: got %v, want %s", text, err, want)
		}
	}
}

func FuzzWhatParsesCanBeEvaluated(f *testing.F) {
	f.Add("not if(x > 1, mode, 'a') == 'a' and min(-p.x, tokens(p)) < 2")
	f.Fuzz(func(t *testing.T, text string) {
		if got, err := evaluate(text, expr.BoolKind); err == nil && got != "true" && got != "false" {
			t.Errorf("%s is %s", text, got)
		}
	})
}
