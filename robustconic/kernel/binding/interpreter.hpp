// Leaving the interpreter and coming back.
//
// Before Python 3.14, a daemon thread that asks for the interpreter's lock during shutdown is ended by pthread_exit.
// That unwinds through our frames, whose destructors would touch Python's objects without the lock, and into nanobind's
// handlers, which abort. So the thread is stopped before any of them, and sleeps until the process ends, as from 3.14.
#pragma once

#include <nanobind/nanobind.h>

#include <chrono>
#include <thread>

namespace rc {

// Makes a call of Python's C interface that may take the lock. Not for use in a destructor, which would abort first.
template <class Function>
auto enter_python(Function call) {
  struct Guard {
    bool returned = false;
    ~Guard() {
      while (!returned) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } guard;
  auto result = call();
  guard.returned = true;
  return result;
}

class Interpreter {
 public:
  template <class Function>
  static void without_lock(Function work) {
    unlock();
    try {
      work();
    } catch (...) {
      lock();
      throw;
    }
    lock();
  }

  // Runs Python's signal handlers from within `work`, and tells whether one raised.
  static bool signalled() {
    lock();
    bool raised = enter_python(PyErr_CheckSignals) != 0;
    unlock();
    return raised;
  }

 private:
  static void unlock() { state_ = PyEval_SaveThread(); }

  static void lock() {
    enter_python([] {
      PyEval_RestoreThread(state_);
      return true;
    });
  }

  static inline thread_local PyThreadState* state_ = nullptr;
};

}  // namespace rc
