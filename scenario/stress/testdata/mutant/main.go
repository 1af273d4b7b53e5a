// Mutant runs stress seeds until one fails in the way that its argument names. It is built
// with safety rules removed; see mutant_test.go.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"regexp"

	"github.com/switchyard-ros/switchyard/scenario/stress"
)

func main() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	wanted := regexp.MustCompile(os.Args[1])
	_, err := stress.Random().Run(ctx, stress.Campaign{First: 1, Seeds: 1000, Done: func(_ *stress.Report, f *stress.Failure) {
		if f != nil && wanted.MatchString(string(f.Kind)+": "+f.Reason) {
			fmt.Printf("seed %d: %s: %s", f.Seed, f.Kind, f.Reason)
			stop()
		}
	}})
	if err != nil {
		log.Fatal(err)
	}
}
