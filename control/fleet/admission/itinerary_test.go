package admission

import "testing"

func TestFold(t *testing.T) {
	for text, want := range map[string][3]int{
		"a": {0, 0, 0}, "abab": {3, 0, 0}, "aaaaaaaa": {7, 0, 0},
		"abababa": {0, 2, 3}, "abababab": {1, 2, 3}, "xyabcabcabcabca": {2, 3, 4}, "abababax": {7, 0, 0},
	} {
		if start, period, laps := fold([]byte(text)); [3]int{start, period, laps} != want {
			t.Errorf("%s: got %d, %d, %d; want %v", text, start, period, laps, want)
		}
	}
}
