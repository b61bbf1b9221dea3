// Runs a job over fixed blocks of cells on several threads. The blocks do not depend on the number of threads, so
// neither does any result. No thread outlives its call, which makes fork safe.
#pragma once

#include <atomic>
#include <cfenv>
#include <chrono>
#include <functional>
#include <future>
#include <list>
#include <thread>

#if defined(__linux__)
#include <pthread.h>
#include <sched.h>
#endif

#include "geometry/operand.hpp"

namespace rc {

constexpr Cell kBlock = 2048;

// Round to nearest, subnormals kept and no traps, whatever the caller had; the caller's settings return afterwards.
class StandardArithmetic {
 public:
  StandardArithmetic() {
    std::fegetenv(&callers_);
    std::fesetenv(FE_DFL_ENV);
  }
  ~StandardArithmetic() { std::fesetenv(&callers_); }
  StandardArithmetic(const StandardArithmetic&) = delete;

 private:
  std::fenv_t callers_;
};

struct Interrupted {};

// Jobs call check() between steps of bounded length. The calling thread's pulse also looks for signals now and then.
class Pulse {
 public:
  static constexpr std::chrono::milliseconds kPeriod{100};

  Pulse(std::atomic<bool>& stopped, bool (*signalled)()) : stopped_(stopped), signalled_(signalled) {}

  void check() {
    if (signalled_ && !stopped_ && Clock::now() - last_ > kPeriod) {
      if (signalled_()) stopped_ = true;
      last_ = Clock::now();
    }
    if (stopped_) throw Interrupted{};
  }

 private:
  using Clock = std::chrono::steady_clock;
  std::atomic<bool>& stopped_;
  bool (*signalled_)();
  Clock::time_point last_ = Clock::now();
};

struct Block {
  Cell index, begin, end;

  Cell size() const { return end - begin; }
};

// The blocks that one thread takes.
class Shift {
 public:
  Pulse pulse;

  Shift(Pulse pulse, std::atomic<Cell>& next, Cell cells) : pulse(pulse), next_(next), cells_(cells) {}

  bool take(Block& block) {
    Cell index = next_++;
    block = {index, index * kBlock, std::min(cells_, (index + 1) * kBlock)};
    if (block.begin < cells_) pulse.check();
    return block.begin < cells_;
  }

 private:
  std::atomic<Cell>& next_;
  Cell cells_;
};

// A thread that is joined when it goes out of scope.
class Worker {
 public:
  std::future<void> result;

  explicit Worker(std::packaged_task<void()> task) : result(task.get_future()) {
    std::promise<void> moved;
    thread_ = std::thread([task = std::move(task), gate = moved.get_future()]() mutable {
      task();
      gate.wait();
    });
    move_off_this_core();
    moved.set_value();  // until now the thread must not end, or its handle would name the caller
  }
  ~Worker() { thread_.join(); }

 private:
  // Linux may start a thread on its creator's core and leave it there for longer than a call lasts.
  void move_off_this_core() {
#if defined(__linux__) && !defined(__ANDROID__)
    cpu_set_t allowed, others;
    int here = sched_getcpu();
    if (here < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0 || CPU_COUNT(&allowed) < 2) return;
    others = allowed;
    CPU_CLR(here, &others);
    pthread_setaffinity_np(thread_.native_handle(), sizeof others, &others);
    pthread_setaffinity_np(thread_.native_handle(), sizeof allowed, &allowed);
#endif
  }

  std::thread thread_;
};

// Throws Interrupted once `signalled` has returned true.
inline void run(Cell cells, int workers, bool (*signalled)(), const std::function<void(Shift&)>& job) {
  std::atomic<Cell> next{0};
  std::atomic<bool> stopped{false};
  auto work = [&](bool (*watch)()) {
    StandardArithmetic standard;
    Shift shift(Pulse(stopped, watch), next, cells);
    job(shift);
  };
  std::list<Worker> others;
  try {
    for (Cell k = 1; k < workers && k * kBlock < cells; ++k) {
      others.emplace_back(std::packaged_task<void()>([&] { work(nullptr); }));
    }
  } catch (const std::system_error&) {
    // The system allows no more threads; those that started share the work.
  }
  try {
    work(signalled);
    Pulse pulse(stopped, signalled);
    for (Worker& other : others) {
      while (other.result.wait_for(Pulse::kPeriod) != std::future_status::ready) pulse.check();
      other.result.get();
    }
  } catch (...) {
    stopped = true;
    throw;
  }
}

// Visits Runs, and a Group for any rest.
template <class Function>
RC_INLINE void for_groups(const Block& block, Function visit) {
  Cell start = block.begin;
  for (; start + kLanes <= block.end; start += kLanes) visit(Run{start});
  if (start < block.end) visit(Group(block.end - start, [&](Cell lane) { return start + lane; }));
}

template <class Function>
RC_INLINE void for_groups(const std::vector<Cell>& cells, Function visit) {
  for (std::size_t start = 0; start < cells.size(); start += kLanes) {
    visit(Group(Cell(cells.size() - start), [&](Cell lane) { return cells[start + lane]; }));
  }
}

}  // namespace rc
