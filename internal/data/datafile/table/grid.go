package table

// Grid says where the columns of a table lie, as in a NetCDF variable whose first dimension is the rows.
type Grid struct {
	// Axes are the dimensions after the first. The columns run through them with the last one fastest.
	Axes []Axis `json:"axes"`

	// The rest serves to weight and to write a field, and is not kept in a model.
	Variable   string            `json:"-"`
	Attributes map[string]string `json:"-"` // of the variable: those that are text, such as units
	Rows       Axis              `json:"-"` // the first dimension; Table.RowLabels has its values in words
	Auxiliary  []Auxiliary       `json:"-"`
}

// Axis is one dimension of a grid.
type Axis struct {
	Name       string            `json:"name"`
	Size       int               `json:"size"`
	Values     []float64         `json:"values,omitempty"` // finite; nil if the dimension has no coordinate variable
	Attributes map[string]string `json:"-"`                // of the coordinate variable: those that are text
}

// Auxiliary is a coordinate that is not an axis, such as the latitude of a curvilinear grid or of a list of stations.
type Auxiliary struct {
	Name       string
	Axes       []int // which of Grid.Axes it varies along; Values has the last one fastest
	Values     []float64
	Attributes map[string]string
}
