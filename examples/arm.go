package examples

import "embed"

// ArmFiles has each of the arm's missions as arm/NAME.yaml.
//
//go:embed arm/*.yaml
var ArmFiles embed.FS
