// Stands in for the addon with which Jest resolves modules: npm installs that for the host alone.
class ResolverFactory {
  sync(folder, request) {
    try {
      return { path: require.resolve(request, { paths: [folder] }) };
    } catch (error) {
      return { error: error.message };
    }
  }

  cloneWithOptions = () => this;
  clearCache() {}
}

module.exports = { ResolverFactory };
