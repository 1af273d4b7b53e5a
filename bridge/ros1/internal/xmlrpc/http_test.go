package xmlrpc

import (
	"errors"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
)

func TestCallsAndFaults(t *testing.T) {
	server := httptest.NewServer(Handler(func(method string, params Value) (Value, error) {
		if method != "echo" {
			return Value{}, errors.New("no <such> method")
		}
		return params, nil
	}))
	defer server.Close()
	got, err := Call(t.Context(), server.URL, "echo", Strings(" a<&>b ", ""), Int(-3), Array())
	if err != nil || !slices.Equal(got.At(0).Texts(), []string{" a<&>b ", ""}) || got.At(1).Text != "-3" || len(got.Items) != 3 || got.At(2).Items != nil {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := Call(t.Context(), server.URL, "other"); err == nil || !strings.Contains(err.Error(), "no <such> method") {
		t.Errorf("got %v", err)
	}
}

func TestReadsTheDialectOfRoscpp(t *testing.T) {
	d, err := read(strings.NewReader(`<?xml version="1.0"?>` + "\r\n<methodResponse><params><param>\r\n\t<value><array><data><value><i4>1</i4></value><value></value>" +
		"<value><array><data><value>TCPROS</value><value>robot</value><value><i4>4000</i4></value></data></array></value></data></array></value>\r\n</param></params></methodResponse>\r\n"))
	if err != nil {
		t.Fatal(err)
	}
	if v := d.Params[0].value(); v.At(0).Text != "1" || !slices.Equal(v.At(2).Texts(), []string{"TCPROS", "robot", "4000"}) {
		t.Errorf("got %+v", v)
	}
}

func TestBadDocuments(t *testing.T) {
	for _, text := range []string{
		"", "<methodCall>", "<a>" + strings.Repeat(" ", MaxSize) + "</a>",
		"<a><params><param>" + strings.Repeat("<value><array><data>", 20_000),
	} {
		if _, err := read(strings.NewReader(text)); err == nil {
			t.Errorf("read %.40q", text)
		}
	}
}
