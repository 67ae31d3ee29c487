// Tables and FFT plans, kept by size so that a short design does not pay for making them.
#pragma once

#include <pthread.h>

#include <map>
#include <memory>
#include <mutex>

namespace remezfir {

/// Guards the caches and FFTW's planner, which is not thread-safe.
inline std::mutex& setup_mutex()
{
    static std::mutex* const mutex = [] {
        // A child must not inherit the lock from a thread that it does not have.
        const auto unlock = [] { setup_mutex().unlock(); };
        pthread_atfork([] { setup_mutex().lock(); }, unlock, unlock);
        return new std::mutex; // never destroyed: other threads may outlive main
    }();
    return *mutex;
}

/// A shared T(size). Large ones are not kept, so the memory held between designs stays small.
template <class T>
std::shared_ptr<const T> shared_for_size(std::size_t size)
{
    constexpr std::size_t largest_kept = std::size_t{1} << 17;
    static auto& kept = *new std::map<std::size_t, std::shared_ptr<const T>>;
    {
        const std::lock_guard lock(setup_mutex());
        if (const auto found = kept.find(size); found != kept.end())
            return found->second;
    }
    const auto made = std::make_shared<const T>(size);
    if (size <= largest_kept) {
        const std::lock_guard lock(setup_mutex());
        kept.try_emplace(size, made);
    }
    return made;
}

} // namespace remezfir
