package store

// Shape describes a beat against the normal beats of its minute, over all leads. A lead counts by
// its signal-to-noise ratio, so no field depends on which leads were recorded.
//
// A likeness is a correlation. Sizes and ratios are natural logarithms of powers.
type Shape struct {
	// Normality is 1 for the minute's main normal class, 0.5 for its other normal classes, and else 0.
	Normality float32

	// The QRS complex's likeness to the main normal one: over all leads, in the most and the least
	// alike of the leads that count, and that of its slope.
	Likeness, BestLikeness, WorstLikeness, SlopeLikeness float32
	// Its likeness to the nearest normal class, to its own class, and to the beat before.
	NearestLikeness, ClassLikeness, PreviousLikeness float32
	// OnsetLikeness is that of its first 50 ms, which aberrant conduction often spares.
	OnsetLikeness float32
	// SizeRatio is against the main normal complex.
	SizeRatio float32
	// Outline is the beat's own, and NormalOutline that of the main normal class.
	Outline, NormalOutline Outline

	// TLikeness is to the normal T wave, and TDeparture the size of their difference against the normal complex.
	TLikeness, TDeparture float32
	// Noise is that of the window, and Unrest the departure from the normal beat just before the
	// complex, both against the normal complex.
	Noise, Unrest float32

	// The P wave's likeness to that of the main normal class: in its usual place, and where it fits best.
	PLikeness, PShiftedLikeness float32
	// Its likeness to the mean of the normal beats nearby, and to that of the beat before.
	PNearbyLikeness, PPreviousLikeness float32
	// PRatio is against the normal P wave, and PSize against the normal complex.
	PRatio, PSize float32
	// PResidue is the size of what lies there beside the T wave of the beat before, against the normal P wave.
	PResidue float32
	// ClassPLikeness is that of the class's average P wave to the normal one.
	ClassPLikeness float32
	// PCoherence, from 0 to 1, is how well the P waves of the normal beats nearby agree.
	PCoherence float32

	// BlockedP is the likeness to the normal P wave of the best other wave since the beat before,
	// and BlockedPS how long before this beat's own P wave that came. Both are 0 if there is none.
	BlockedP, BlockedPS float32
	// Spike, from 0 to 1, is how much the class's average beat of that minute looks paced. It is NaN
	// where no lead is good or restored.
	Spike float32
}

// Outline has the measures of a beat that need no other.
type Outline struct {
	// The times in which the complex makes 5 to 95 %, 20 to 80 % and 3 to 30 % of its squared slope.
	WidthS, CoreS, RiseS float32
	// Sharpness is the size of its slope, and TSize that of its T wave, against its own.
	Sharpness, TSize float32
}

// shapeFields names the columns of a shape.
var shapeFields = []struct {
	name string
	of   func(*Shape) *float32
}{
	{"normality", func(s *Shape) *float32 { return &s.Normality }},
	{"likeness", func(s *Shape) *float32 { return &s.Likeness }},
	{"best_likeness", func(s *Shape) *float32 { return &s.BestLikeness }},
	{"worst_likeness", func(s *Shape) *float32 { return &s.WorstLikeness }},
	{"slope_likeness", func(s *Shape) *float32 { return &s.SlopeLikeness }},
	{"nearest_likeness", func(s *Shape) *float32 { return &s.NearestLikeness }},
	{"class_likeness", func(s *Shape) *float32 { return &s.ClassLikeness }},
	{"previous_likeness", func(s *Shape) *float32 { return &s.PreviousLikeness }},
	{"onset_likeness", func(s *Shape) *float32 { return &s.OnsetLikeness }},
	{"size_ratio", func(s *Shape) *float32 { return &s.SizeRatio }},
	{"width_s", func(s *Shape) *float32 { return &s.Outline.WidthS }},
	{"core_s", func(s *Shape) *float32 { return &s.Outline.CoreS }},
	{"rise_s", func(s *Shape) *float32 { return &s.Outline.RiseS }},
	{"sharpness", func(s *Shape) *float32 { return &s.Outline.Sharpness }},
	{"t_size", func(s *Shape) *float32 { return &s.Outline.TSize }},
	{"normal_width_s", func(s *Shape) *float32 { return &s.NormalOutline.WidthS }},
	{"normal_core_s", func(s *Shape) *float32 { return &s.NormalOutline.CoreS }},
	{"normal_rise_s", func(s *Shape) *float32 { return &s.NormalOutline.RiseS }},
	{"normal_sharpness", func(s *Shape) *float32 { return &s.NormalOutline.Sharpness }},
	{"normal_t_size", func(s *Shape) *float32 { return &s.NormalOutline.TSize }},
	{"t_likeness", func(s *Shape) *float32 { return &s.TLikeness }},
	{"t_departure", func(s *Shape) *float32 { return &s.TDeparture }},
	{"noise", func(s *Shape) *float32 { return &s.Noise }},
	{"unrest", func(s *Shape) *float32 { return &s.Unrest }},
	{"p_likeness", func(s *Shape) *float32 { return &s.PLikeness }},
	{"p_shifted_likeness", func(s *Shape) *float32 { return &s.PShiftedLikeness }},
	{"p_nearby_likeness", func(s *Shape) *float32 { return &s.PNearbyLikeness }},
	{"p_previous_likeness", func(s *Shape) *float32 { return &s.PPreviousLikeness }},
	{"p_ratio", func(s *Shape) *float32 { return &s.PRatio }},
	{"p_size", func(s *Shape) *float32 { return &s.PSize }},
	{"p_residue", func(s *Shape) *float32 { return &s.PResidue }},
	{"class_p_likeness", func(s *Shape) *float32 { return &s.ClassPLikeness }},
	{"p_coherence", func(s *Shape) *float32 { return &s.PCoherence }},
	{"blocked_p", func(s *Shape) *float32 { return &s.BlockedP }},
	{"blocked_p_s", func(s *Shape) *float32 { return &s.BlockedPS }},
	{"spike", func(s *Shape) *float32 { return &s.Spike }},
}

// shapeColumns stores each field as "shape_" and its name.
func shapeColumns() (columns []column[Detection]) {
	for _, field := range shapeFields {
		columns = append(columns, measurement("shape_"+field.name, func(r *Detection) *float32 {
			return field.of(&r.Shape)
		}))
	}
	return columns
}
