package xmlrpc

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
)

// MaxSize is the most bytes in a call or an answer.
const MaxSize = 1 << 20

const prolog = `<?xml version="1.0"?>` + "\n"

// document is a call or an answer.
type document struct {
	Method string    `xml:"methodName"`
	Params []element `xml:"params>param>value"`
	Fault  *element  `xml:"fault>value"`
}

func read(r io.Reader) (d document, err error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxSize+1))
	switch {
	case err != nil:
		return d, err
	case len(data) > MaxSize:
		return d, fmt.Errorf("it has over %d bytes", MaxSize)
	}
	if err := xml.Unmarshal(data, &d); err != nil {
		return d, fmt.Errorf("it is not XML-RPC: %w", err)
	}
	return d, nil
}

// transport knows no proxy and follows no redirection. It keeps no connection, which a
// restart of the peer would leave dead.
var transport = &http.Transport{DisableKeepAlives: true, DisableCompression: true, MaxResponseHeaderBytes: 64 << 10}

// Call calls a method of the server at uri.
func Call(ctx context.Context, uri, method string, params ...Value) (Value, error) {
	var b strings.Builder
	b.WriteString(prolog + "<methodCall><methodName>" + method + "</methodName>")
	writeParams(&b, params...)
	b.WriteString("</methodCall>\n")
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, uri, strings.NewReader(b.String()))
	if bad := new(url.Error); errors.As(err, &bad) {
		return Value{}, bad.Err
	} else if err != nil {
		return Value{}, err
	}
	request.Header.Set("Content-Type", "text/xml")
	response, err := transport.RoundTrip(request)
	if err != nil {
		return Value{}, err
	}
	defer func() { _ = response.Body.Close() }() // nothing was written to it
	if response.StatusCode != http.StatusOK {
		return Value{}, fmt.Errorf("%s got the HTTP status %d", method, response.StatusCode)
	}
	switch d, err := read(response.Body); {
	case err != nil:
		return Value{}, fmt.Errorf("the answer to %s: %w", method, err)
	case d.Fault != nil:
		return Value{}, fmt.Errorf("%s failed: %s", method, strings.Join(d.Fault.value().Texts(), " "))
	case len(d.Params) != 1:
		return Value{}, fmt.Errorf("the answer to %s has %d values, not 1", method, len(d.Params))
	default:
		return d.Params[0].value(), nil
	}
}

// Handler serves calls by a function. Its error goes back as a fault.
type Handler func(method string, params Value) (Value, error)

func (h Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var result Value
	d, err := read(r.Body)
	if err == nil {
		result, err = h(strings.TrimSpace(d.Method), Array(values(d.Params)...))
	}
	var b strings.Builder
	b.WriteString(prolog + "<methodResponse>")
	if err == nil {
		writeParams(&b, result)
	} else {
		b.WriteString("<fault><value><struct><member><name>faultCode</name><value><int>1</int></value></member><member><name>faultString</name>")
		String(err.Error()).write(&b)
		b.WriteString("</member></struct></value></fault>")
	}
	b.WriteString("</methodResponse>\n")
	w.Header().Set("Content-Type", "text/xml")
	w.Header().Set("Content-Length", strconv.Itoa(b.Len())) // roscpp cannot read chunks
	_, _ = io.WriteString(w, b.String())                    // a caller that has gone needs no answer
}
