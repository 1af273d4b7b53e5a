package ros

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/switchyard-ros/switchyard/msgs/rcl_interfaces"
)

// Inside the node a parameter's value is one of ROS's nine types: bool, int64,
// float64, string, []byte, []bool, []int64, []float64 or []string. It is nil for
// "not set". This file converts to and from them.

// normalize turns a value from Go or YAML into one of the nine types.
func normalize(value any) (any, error) {
	switch v := value.(type) {
	case nil:
		return nil, errors.New("it has no value")
	case time.Duration:
		return v.Seconds(), nil
	case []byte, []bool, []int64, []float64, []string:
		return cloneValue(v), nil
	case []int:
		return convertEach[int64](v), nil
	}
	switch v := reflect.ValueOf(value); {
	case v.Kind() == reflect.Bool:
		return v.Bool(), nil
	case v.Kind() == reflect.String:
		return v.String(), nil
	case v.CanInt():
		return v.Int(), nil
	case v.CanUint() && v.Uint() <= math.MaxInt64:
		return int64(v.Uint()), nil
	case v.CanFloat():
		return v.Float(), nil
	case v.Kind() == reflect.Slice || v.Kind() == reflect.Array:
		return normalizeList(v)
	}
	return nil, fmt.Errorf("%v is not a value that a parameter can have", value)
}

func normalizeList(list reflect.Value) (any, error) {
	var (
		bools    []bool
		integers []int64
		numbers  []float64
		texts    []string
	)
	for i := range list.Len() {
		item, err := normalize(list.Index(i).Interface())
		if err != nil {
			return nil, fmt.Errorf("item %d: %w", i+1, err)
		}
		switch v := item.(type) {
		case bool:
			bools = append(bools, v)
		case int64:
			integers = append(integers, v)
			numbers = append(numbers, float64(v))
		case float64:
			numbers = append(numbers, v)
		case string:
			texts = append(texts, v)
		}
	}
	switch list.Len() {
	case len(texts):
		return texts, nil
	case len(bools):
		return bools, nil
	case len(integers):
		return integers, nil
	case len(numbers):
		return numbers, nil
	}
	return nil, fmt.Errorf("%v is not a flat list of one type", list)
}

func convertEach[To, From byte | int | int64 | float64](from []From) []To {
	to := make([]To, len(from))
	for i, v := range from {
		to[i] = To(v)
	}
	return to
}

func cloneValue(value any) any {
	if v := reflect.ValueOf(value); v.Kind() == reflect.Slice {
		return reflect.AppendSlice(reflect.Zero(v.Type()), v).Interface()
	}
	return value
}

// coerce gives value the type of model, where that loses nothing: people write 30
// for 30.0, and an empty list has no type.
func coerce(value, model any) (any, error) {
	v, want := reflect.ValueOf(value), reflect.TypeOf(model)
	integer, isInteger := value.(int64)
	integers, isIntegers := value.([]int64)
	switch {
	case value == nil:
		return nil, errors.New("it cannot be unset")
	case v.Type() == want:
		return value, nil
	case isInteger && want == reflect.TypeFor[float64]():
		return float64(integer), nil
	case isIntegers && want == reflect.TypeFor[[]float64]():
		return convertEach[float64](integers), nil
	case isIntegers && want == reflect.TypeFor[[]byte]() &&
		!slices.ContainsFunc(integers, func(i int64) bool { return i < 0 || i > math.MaxUint8 }):
		return convertEach[byte](integers), nil
	case v.Kind() == reflect.Slice && want.Kind() == reflect.Slice && v.Len() == 0:
		return reflect.Zero(want).Interface(), nil
	}
	return nil, fmt.Errorf("it takes type %s, not %s (%v)", typeName(model), typeName(value), value)
}

// typed turns a value of the matching ROS type into a T.
func typed[T ParamValue](value any) T {
	var result T
	switch p := any(&result).(type) {
	case *int:
		*p = int(value.(int64))
	case *time.Duration:
		*p = time.Duration(math.Round(value.(float64) * 1e9))
	case *[]int:
		*p = convertEach[int](value.([]int64))
	default:
		result = cloneValue(value).(T)
	}
	return result
}

func typeName(value any) string {
	return [...]string{
		"not set", "bool", "integer", "double", "string",
		"byte array", "bool array", "integer array", "double array", "string array",
	}[toMessage(value).Type]
}

func toMessage(value any) (m rcl_interfaces.ParameterValue) {
	switch v := value.(type) {
	case bool:
		m.Type, m.BoolValue = rcl_interfaces.ParameterTypeParameterBool, v
	case int64:
		m.Type, m.IntegerValue = rcl_interfaces.ParameterTypeParameterInteger, v
	case float64:
		m.Type, m.DoubleValue = rcl_interfaces.ParameterTypeParameterDouble, v
	case string:
		m.Type, m.StringValue = rcl_interfaces.ParameterTypeParameterString, v
	case []byte:
		m.Type, m.ByteArrayValue = rcl_interfaces.ParameterTypeParameterByteArray, v
	case []bool:
		m.Type, m.BoolArrayValue = rcl_interfaces.ParameterTypeParameterBoolArray, v
	case []int64:
		m.Type, m.IntegerArrayValue = rcl_interfaces.ParameterTypeParameterIntegerArray, v
	case []float64:
		m.Type, m.DoubleArrayValue = rcl_interfaces.ParameterTypeParameterDoubleArray, v
	case []string:
		m.Type, m.StringArrayValue = rcl_interfaces.ParameterTypeParameterStringArray, v
	}
	return m
}

func fromMessage(m rcl_interfaces.ParameterValue) any {
	byType := [...]any{
		nil, m.BoolValue, m.IntegerValue, m.DoubleValue, m.StringValue,
		m.ByteArrayValue, m.BoolArrayValue, m.IntegerArrayValue, m.DoubleArrayValue, m.StringArrayValue,
	}
	if int(m.Type) >= len(byType) {
		return nil
	}
	return byType[m.Type]
}

// numbersIn returns the number or the numbers that a value holds.
func numbersIn(value any) []float64 {
	switch v := value.(type) {
	case int64:
		return []float64{float64(v)}
	case float64:
		return []float64{v}
	case []int64:
		return convertEach[float64](v)
	case []float64:
		return v
	}
	return nil
}

// textsIn returns the string or the strings that a value holds.
func textsIn(value any) []string {
	if s, ok := value.(string); ok {
		return []string{s}
	}
	texts, _ := value.([]string)
	return texts
}
