// A cache of tables and FFT plans by size, so that repeated short designs do not rebuild them.
#pragma once

#include "portability.h"

#include <cstddef>
#include <map>
#include <memory>
#include <mutex>

namespace remezfir {

/// Guards the caches and FFTW's planner, which is not thread-safe.
inline std::mutex& setup_mutex()
{
    static std::mutex* const mutex = [] {
        // Hold the lock across a fork. Otherwise the child could inherit it in the locked state
        // from a thread that does not exist in the child.
        const auto unlock = [] { setup_mutex().unlock(); };
        on_fork([] { setup_mutex().lock(); }, unlock, unlock);
        return new std::mutex; // never destroyed: other threads may outlive main
    }();
    return *mutex;
}

/// Returns a shared instance of T(size). Instances up to `largest_kept` are cached for good. Larger
/// ones last only while they are in use, so that little memory is held between designs.
template <class T>
std::shared_ptr<const T> shared_for_size(std::size_t size)
{
    constexpr std::size_t largest_kept = std::size_t{1} << 17;
    struct Entry {
        std::weak_ptr<const T> known;
        std::shared_ptr<const T> kept;
    };
    static auto& entries = *new std::map<std::size_t, Entry>;
    {
        const std::lock_guard lock(setup_mutex());
        if (auto found = entries[size].known.lock())
            return found;
    }
    const auto made = std::make_shared<const T>(size);
    const std::lock_guard lock(setup_mutex());
    if (Entry& entry = entries[size]; entry.known.expired())
        entry = {made, size <= largest_kept ? made : nullptr};
    return made;
}

} // namespace remezfir
