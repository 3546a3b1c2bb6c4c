#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <degen/adapters/tbb.hpp>
#include <mutex>
#include <thread>

// What it takes to work without the GIL.

namespace bindings {

inline constexpr pybind11::call_guard<pybind11::gil_scoped_release> no_gil{};

template <class Work>
auto without_gil(const Work& work) {
  const pybind11::gil_scoped_release released;
  return work();
}

/// An object with a state, which Python's threads may share: `locked->method()` lets one in at a time.
template <class T>
class Locked {
 public:
  struct Access {
    std::unique_lock<std::mutex> lock;
    T* object;
    T* operator->() const { return object; }
  };

  explicit Locked(T object) : object_(std::move(object)) {}

  /// Never waits with the GIL, which would stop all of Python until the other thread's work is done.
  Access operator->() {
    std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock) PyGILState_Check() != 0 ? without_gil([&] { lock.lock(); }) : lock.lock();
    return {std::move(lock), &object_};
  }

 private:
  T object_;
  std::mutex mutex_;
};

/// For a long job: shares it among threads, and lets Ctrl-C end it.
inline degen::ForEach interruptible(int threads) {
  using Clock = std::chrono::steady_clock;
  constexpr auto patience = std::chrono::milliseconds(100);
  if (threads < 1) throw pybind11::value_error("degen: threads must be 1 or more");
  return [=](std::size_t count, const std::function<void(std::size_t)>& work) {
    const std::thread::id caller = std::this_thread::get_id();
    Clock::time_point due = Clock::now() + patience;
    degen::tbb_for_each(threads)(count, [&](std::size_t i) {
      work(i);
      if (std::this_thread::get_id() != caller || Clock::now() < due) return;
      due = Clock::now() + patience;
      const pybind11::gil_scoped_acquire held;
      if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
    });
  };
}

}  // namespace bindings
