//go:build !unix

package logfile

import (
	"errors"
	"os"
)

func lock(*os.File) error {
	return errors.New("a log can be written only on Linux, macOS and other kinds of Unix")
}
