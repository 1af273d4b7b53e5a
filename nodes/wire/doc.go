// Package wire converts between messages and the types of the control cores, and
// checks what comes in from other nodes.
package wire
