// Error codes become exceptions, and exceptions cross the library as error codes.
#ifndef DPG_ERROR_HPP
#define DPG_ERROR_HPP

#include "generated/types.hpp"

#include <exception>
#include <mutex>
#include <stdexcept>
#include <string>
#include <utility>

namespace dpg {

// A failed call. what() names the argument, the index, the value and what was expected.
class Error : public std::runtime_error {
public:
    Error(ErrorCode code, const std::string &message) : std::runtime_error(message), code_(code) {}
    ErrorCode code() const noexcept { return code_; }

private:
    ErrorCode code_;
};

// An argmin throws this for a c with no minimizer.
struct NoMinimizer {};

namespace detail {

// Holds the exceptions of callbacks while the library unwinds. A callback may run on a worker and
// serve several solvers, so it returns a ticket as its code, which the library hands to the right
// caller. When workers throw at once, only one ticket comes back; the ring bounds the rest.
class Exceptions {
public:
    int deposit(std::exception_ptr exception) {
        std::lock_guard<std::mutex> lock(mutex_);
        const unsigned number = next_++ % tickets;
        Slot &slot = ring_[number % slots];
        slot.exception.swap(exception);
        return slot.ticket = first_ticket + int(number);
    }

    std::exception_ptr claim(int ticket) {
        if (ticket < first_ticket) return nullptr;
        std::lock_guard<std::mutex> lock(mutex_);
        Slot &slot = ring_[unsigned(ticket - first_ticket) % slots];
        return slot.ticket == ticket ? std::exchange(slot.exception, nullptr) : nullptr;
    }

private:
    // Tickets stay clear of the small codes that C callbacks return.
    static constexpr int first_ticket = 1 << 30;
    static constexpr unsigned tickets = 1 << 29, slots = 1024;
    struct Slot {
        int ticket = 0;
        std::exception_ptr exception;
    };
    std::mutex mutex_;
    unsigned next_ = 0;
    Slot ring_[slots];
};

inline Exceptions &exceptions() {
    static Exceptions all;
    return all;
}

// Runs a callback, and gives its code.
template <class Body> int guard(Body body) noexcept {
    try {
        body();
        return 0;
    } catch (const NoMinimizer &) {
        return DPG_ERROR_NO_MINIMIZER;
    } catch (...) {
        return exceptions().deposit(std::current_exception());
    }
}

inline void rethrow(int ticket) {
    if (auto exception = exceptions().claim(ticket)) std::rethrow_exception(exception);
}

inline void check(dpg_error error) {
    if (error == DPG_OK) return;
    rethrow(dpg_last_callback_code());
    throw Error(ErrorCode(error), dpg_last_error());
}

} // namespace detail
} // namespace dpg

#endif
