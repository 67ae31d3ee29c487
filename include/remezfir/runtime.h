// Reports and controls the SIMD instruction set and the number of threads.
#pragma once

#include <string>
#include <vector>

namespace remezfir {

/// The instruction sets that this CPU can run, best first: "avx512", "avx2", "baseline".
std::vector<std::string> simd_variants();

/// The instruction set in use. It is the best one, unless the environment variable REMEZFIR_SIMD
/// names another. Throws std::invalid_argument if that one is not available.
std::string simd_variant();

/// Whether this was built with OpenMP. If not, a design runs on one thread.
bool has_openmp();

/// The number of threads for a long design. OMP_NUM_THREADS sets it; the taps do not depend on it.
int thread_count();

/// Sets the number of threads for designs that are started from the calling thread.
void limit_threads(int most);

} // namespace remezfir
