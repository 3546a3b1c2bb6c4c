#pragma once

#include <unistd.h>

#include <chrono>
#include <iostream>
#include <string>

namespace cli {

/// True at the first call, and then once in each period.
class Every {
 public:
  explicit Every(double seconds) : period_(seconds) {}

  bool due() {
    const auto now = std::chrono::steady_clock::now();
    if (started_ && now - last_ < period_) return false;
    started_ = true;
    last_ = now;
    return true;
  }

 private:
  std::chrono::duration<double> period_;
  std::chrono::steady_clock::time_point last_;
  bool started_ = false;
};

/// Shows "scan 12 of 80" on standard error: in place on a terminal, else as a line now and then.
class Progress {
 public:
  explicit Progress(bool shown = true, std::string noun = "scan") : shown_(shown), noun_(std::move(noun)) {}

  void show(std::size_t done, std::size_t total) {
    if (!shown_ || (!every_.due() && done < total)) return;
    std::cerr << noun_ << ' ' << done << " of " << total << (terminal_ && done < total ? '\r' : '\n') << std::flush;
  }

 private:
  bool shown_;
  std::string noun_;
  bool terminal_ = isatty(STDERR_FILENO) != 0;
  Every every_{terminal_ ? 0.1 : 2};
};

}  // namespace cli
