package ros

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// ParamInfo describes a declared parameter.
type ParamInfo struct {
	Name, Description, Unit string
	// Type is as ROS names it: "double", "string array".
	Type string
	// Default and Value are each a bool, an int64, a float64, a string or a slice
	// of one of these or of bytes. A duration is in seconds.
	Default, Value any
	// Min and Max bound a number, or each number of an array. They are infinite
	// where there is no bound.
	Min, Max float64
	Positive bool
	// Choices, if there are any, are the strings allowed.
	Choices  []string
	ReadOnly bool
	// Inherits names the override that sets it if none has its own name.
	Inherits string
}

// A ParamOption adds to the declaration of a parameter.
type ParamOption func(*ParamInfo)

// Unit names the unit, such as "m/s".
func Unit(unit string) ParamOption { return func(p *ParamInfo) { p.Unit = unit } }

// Range allows only numbers from lo to hi, both included.
func Range(lo, hi float64) ParamOption { return func(p *ParamInfo) { p.Min, p.Max = lo, hi } }

// AtLeast allows only numbers from lo up.
func AtLeast(lo float64) ParamOption { return func(p *ParamInfo) { p.Min = lo } }

// Positive allows only numbers above zero.
func Positive() ParamOption { return func(p *ParamInfo) { p.Positive = true } }

// OneOf allows only the given strings.
func OneOf(choices ...string) ParamOption { return func(p *ParamInfo) { p.Choices = choices } }

// ReadOnly lets a parameter be set only when the node starts. Give it to every
// parameter that the node reads just once.
func ReadOnly() ParamOption { return func(p *ParamInfo) { p.ReadOnly = true } }

// Inherit lets a value that several nodes get under another name stand in for the default.
func Inherit(name string) ParamOption { return func(p *ParamInfo) { p.Inherits = name } }

// Constraint says in words which values are allowed, such as "above 0 and at most
// 2". It returns "" if all are.
func (p ParamInfo) Constraint() string {
	var limits []string
	if p.Positive && p.Min <= 0 {
		limits = append(limits, "above 0")
	} else if !math.IsInf(p.Min, -1) {
		limits = append(limits, fmt.Sprint("at least ", p.Min))
	}
	if !math.IsInf(p.Max, 1) {
		limits = append(limits, fmt.Sprint("at most ", p.Max))
	}
	if len(p.Choices) > 0 {
		limits = append(limits, "one of "+strings.Join(p.Choices, ", "))
	}
	return strings.Join(limits, " and ")
}

// allows checks a value of the right type. Infinity passes only where the default
// is infinite, which shows that the node expects it.
func (p *ParamInfo) allows(value any) error {
	for _, v := range numbersIn(value) {
		switch {
		case math.IsNaN(v):
			return errors.New("it must be a number, not NaN")
		case math.IsInf(v, 0) && !slices.Contains(numbersIn(p.Default), v):
			return fmt.Errorf("it must be finite, not %v", v)
		case v < p.Min || v > p.Max || p.Positive && v <= 0:
			return fmt.Errorf("it must be %s, not %v", p.Constraint(), v)
		}
	}
	for _, s := range textsIn(value) {
		if len(p.Choices) > 0 && !slices.Contains(p.Choices, s) {
			return fmt.Errorf("it must be %s, not %q", p.Constraint(), s)
		}
	}
	return nil
}
