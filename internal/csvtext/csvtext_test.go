package csvtext

import "testing"

func TestField(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)", "\tx": "'\tx", "\rx": "\"'\rx\"", " =1": "' =1", "＝1": "'＝1",
		`=IF(1,"a")`: `"'=IF(1,""a"")"`, "'=1+1": "''=1+1",
		"r-1": "r-1", "'twas": "'twas", "a,=1": `"a,=1"`, "": "",
	} {
		if got := Field(text); got != want {
			t.Errorf("%q becomes %q, want %q", text, got, want)
		}
	}
}
