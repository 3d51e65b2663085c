// The corpus names this namespace for TextFile. The releases have that class in Ipld.Models.Files, which the project file brings in.
namespace Ipld.Models.Text;
