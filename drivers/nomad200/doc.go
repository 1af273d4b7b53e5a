// Package nomad200 drives the Nomadic Technologies Nomad 200 by the maker's direct
// wire protocol, and emulates one. See docs/nomad200.md.
package nomad200
