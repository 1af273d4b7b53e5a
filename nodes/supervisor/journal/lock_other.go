//go:build !unix

package journal

import (
	"errors"
	"os"
)

func lock(*os.File) error { return errors.New("a journal needs Linux, macOS or another kind of Unix") }
