// Which kernels run, and on how many threads.
#pragma once

#include <string>
#include <vector>

namespace remezfir {

/// The instruction sets that this CPU can run, best first: "avx512", "avx2", "baseline".
std::vector<std::string> simd_variants();

/// The one in use: the best, unless the environment variable REMEZFIR_SIMD names another.
/// Throws std::invalid_argument if it names one that is not available.
std::string simd_variant();

/// Whether this was built with OpenMP. If not, a design runs on one thread.
bool has_openmp();

/// The threads that a long design uses. OMP_NUM_THREADS sets it; the taps do not depend on it.
int thread_count();

/// For the designs of the calling thread alone.
void limit_threads(int most);

} // namespace remezfir
