// All that the core needs beyond standard C++17. A port to another compiler or system starts here,
// in portability.cc and in cmake/portability.cmake.
#pragma once

#include <cstddef>
#include <cstdint>

#ifndef __GNUC__
#error "gr-remezfir needs GCC or clang. To port it to another compiler, start with this file."
#endif
#ifndef __SIZEOF_INT128__
#error "gr-remezfir needs a 64-bit CPU. To port it to a 32-bit one, start with Int128 below."
#endif

// The kernels are compiled once per instruction set, so everything that they call must be inlined.
// Otherwise the linker could choose the AVX-512 copy of a function for every caller.
#define REMEZFIR_INLINE [[gnu::always_inline]] inline
#define REMEZFIR_INLINE_CALLEES [[gnu::flatten]]

#define REMEZFIR_PRAGMA(text) _Pragma(#text)
#define REMEZFIR_UNROLL(times) REMEZFIR_PRAGMA(GCC unroll times)
#define REMEZFIR_RESTRICT __restrict
#define REMEZFIR_UNLIKELY(condition) __builtin_expect(condition, 0)

// An x86 instruction can take an operand from memory, so a compiler may load a vector again for
// each use. This makes it keep the vector in a register.
#ifdef __x86_64__
#define REMEZFIR_KEEP_IN_REGISTER(vector) __asm__("" : "+v"(vector))
#else
#define REMEZFIR_KEEP_IN_REGISTER(vector) static_cast<void>(vector)
#endif

// Makes a vector from the listed lanes of a and b. Those of b are numbered after those of a.
#define REMEZFIR_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#if !defined(__clang__) && __GNUC__ < 12
#undef REMEZFIR_SHUFFLE
#define REMEZFIR_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, decltype(a < b){__VA_ARGS__})
#endif

// REMEZFIR_HAS_FMA means that the target has a fused multiply-add instruction. Only GCC defines
// __FP_FAST_FMA, so the other two macros cover clang.
#if defined(__FP_FAST_FMA) || defined(__FMA__) || defined(__aarch64__)
#define REMEZFIR_HAS_FMA
#endif

namespace remezfir {

using Int128 = __int128;
using UnsignedInt128 = unsigned __int128;

/// The position of the highest 1, counted from 1. `value` must not be 0.
REMEZFIR_INLINE int bit_length(std::uint64_t value) { return 64 - __builtin_clzll(value); }

/// `value` must not be 0.
REMEZFIR_INLINE int trailing_zeros(std::uint64_t value) { return __builtin_ctzll(value); }

REMEZFIR_INLINE int count_ones(std::uint64_t value) { return __builtin_popcountll(value); }

REMEZFIR_INLINE void prefetch(const void* address) { __builtin_prefetch(address); }

/// Whether this CPU can run the x86 kernels of that name. Both include fused multiply-adds.
bool cpu_has_avx2();
bool cpu_has_avx512();

/// Allocates memory that is aligned to a cache line. Large blocks use huge pages where the system
/// has them. Throws std::bad_alloc.
void* allocate_aligned(std::size_t bytes);
void free_aligned(void* block) noexcept;

/// Registers functions to run around every fork of the process. Any of them may be null.
void on_fork(void (*before)(), void (*in_parent)(), void (*in_child)());

/// A monotonic clock. Where the system has a cheaper one that ticks every few ms, it uses that.
double coarse_seconds();

} // namespace remezfir
