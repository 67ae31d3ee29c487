// First references for the exchange. Each function returns an empty one if it does not apply.
#pragma once

#include "exchange/scaled_spec.h"

#include <vector>

namespace remezfir {

/// By the named method. "scaling" designs shorter filters on the way, and so does "fekete" for
/// a filter that is too long for it.
Reference first_reference(const ScaledSpec& spec, Start start);

/// From the extremal frequencies of a filter of another length, for the same bands.
Reference warm_reference(const ScaledSpec& spec, std::vector<double> frequencies);

/// The best start that is cheap and applies.
Reference quick_reference(const ScaledSpec& spec);

/// The level on a reference: a lower bound, give or take round-off. NaN if there is none.
double first_level(const ScaledSpec& spec, const Reference& reference);

// The methods themselves, which leave no room for forced points.

/// Spread as the extrema of long minimax filters are.
Reference equilibrium_reference(const ScaledSpec& spec);

/// Each point in turn where the weighted product of its distances to the others is largest.
Reference leja_reference(const ScaledSpec& spec);

/// Approximate Fekete points. Empty where their cubic cost would pass a few seconds.
Reference fekete_reference(const ScaledSpec& spec);

/// Evenly spaced within the bands.
Reference uniform_reference(const ScaledSpec& spec);

/// Spread as `frequencies` are, over the bands; and under the ceilings, with a share of the points.
Reference scaled_reference(const ScaledSpec& spec, const std::vector<double>& frequencies,
                           double gap_fraction);

} // namespace remezfir
