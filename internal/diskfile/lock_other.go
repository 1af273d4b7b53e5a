//go:build !unix

package diskfile

import (
	"errors"
	"os"
)

// Lock fails on this system.
func Lock(*os.File) error {
	return errors.New("such a file can be written only on Linux, macOS and other kinds of Unix")
}
