package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/switchyard-ros/switchyard/control/nets/netfile"
	"github.com/switchyard-ros/switchyard/internal/textfile"
	"github.com/switchyard-ros/switchyard/view"
)

func netDrawCommand() *cobra.Command {
	var path string
	var options view.NetOptions
	cmd := &cobra.Command{
		Use:   "draw NET [PICTURE]",
		Short: "Draw a net as PNG or SVG",
		Long: `Draw a net: a YAML or PNML file, or a built-in net. The picture's name ends in .png or
.svg. If none is given, it is the net's with .png, in the current folder.`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 2 && path == "" {
				path, args = args[1], args[:1]
			}
			return oneNet(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if path == "" {
				path = strings.TrimSuffix(filepath.Base(args[0]), filepath.Ext(args[0])) + ".png"
			}
			kind := strings.ToLower(filepath.Ext(path))
			options.SVG = kind == ".svg"
			if !options.SVG && kind != ".png" {
				return fmt.Errorf("%s: the picture's name must end in .png or .svg", path)
			}
			net, err := netfile.Load(textfile.Disk{}, args[0])
			if err != nil {
				return err
			}
			if from, err := os.Stat(args[0]); err == nil {
				if to, err := os.Stat(path); err == nil && os.SameFile(from, to) {
					return fmt.Errorf("%s: the net is read from this file", path)
				}
			}
			var files outputs
			defer files.discard()
			w, err := files.create("the picture", path)
			if err != nil {
				return err
			}
			if err := view.Net(w, net, options); err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			if err := files.keep(); err != nil {
				return runError{err}
			}
			cmd.Printf("Wrote %s.\n", path)
			return nil
		},
	}
	cmd.Flags().StringVarP(&path, "output", "o", "", "write the picture to this `file`")
	cmd.Flags().BoolVar(&options.Plain, "plain", false, "leave out conditions, updates and functions")
	return cmd
}
