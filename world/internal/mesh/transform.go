package mesh

import "gonum.org/v1/gonum/spatial/r3"

// transform is an affine map.
type transform struct {
	linear *r3.Mat
	shift  r3.Vec
}

func translation(by r3.Vec) transform { return transform{r3.Eye(), by} }

func scaling(by r3.Vec) transform {
	return transform{linear: r3.NewMat([]float64{by.X, 0, 0, 0, by.Y, 0, 0, 0, by.Z})}
}

// matrix reads a 4 × 4 matrix whose rows and columns are the given steps apart.
func matrix(values []float64, row, column int) transform {
	t := transform{r3.NewMat(nil), r3.Vec{X: values[3*column], Y: values[row+3*column], Z: values[2*row+3*column]}}
	for i := range 3 {
		for j := range 3 {
			t.linear.Set(i, j, values[i*row+j*column])
		}
	}
	return t
}

func (t transform) apply(v r3.Vec) r3.Vec { return r3.Add(t.linear.MulVec(v), t.shift) }

// compose returns the map that applies inner, and then t.
func (t transform) compose(inner transform) transform {
	product := r3.NewMat(nil)
	product.Mul(t.linear, inner.linear)
	return transform{product, t.apply(inner.shift)}
}
