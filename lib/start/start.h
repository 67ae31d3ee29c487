// First references for the exchange. Each function returns an empty one if it does not apply.
#pragma once

#include "exchange/task.h"

namespace remezfir {

/// By the named method. "scaling" designs shorter filters on the way, and so does "fekete" for
/// a filter that is too long for it.
Reference first_reference(const Task& task, Start start);

/// The best start that is cheap and applies.
Reference quick_reference(const Task& task);

/// Spread as the extrema of long minimax filters are.
Reference equilibrium_reference(const Task& task);

/// Each point in turn where the weighted product of its distances to the others is largest.
Reference leja_reference(const Task& task);

/// Approximate Fekete points. Empty where their cubic cost would pass a few seconds.
Reference fekete_reference(const Task& task);

/// Evenly spaced within the bands.
Reference uniform_reference(const Task& task);

/// Spread as `shorter`, the reference of a shorter filter for the same bands, is.
Reference scaled_reference(const Task& task, const Reference& shorter);

} // namespace remezfir
