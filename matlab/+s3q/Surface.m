classdef Surface < s3q.internal.Handle
  % A shape with its grid. Bodies made from one surface share its tables.
  %
  % ``surface = s3q.Surface(shape, polar_nodes, azimuthal_nodes, 'patches', 2)``

  properties (SetAccess = private)
    % Over all patches.
    node_count
  end

  methods
    function self = Surface(shape, polar_nodes, azimuthal_nodes, varargin)
      % Each piece is cut into 'patches' equal parts, or else at the values of theta in 'patch_edges'.
      % Each patch has polar_nodes Gauss-Legendre rings, and each ring azimuthal_nodes equispaced nodes.
      if ~isempty(varargin) && isnumeric(varargin{1})
        varargin = [{'patches'}, varargin];
      end
      cuts = s3q.internal.pairs(varargin, struct('patches', 1, 'patch_edges', []));
      [self.id, self.node_count] = s3q.internal.gateway('surface', s3q.internal.id_of(shape, 's3q.Shape'), ...
        s3q.internal.plain(polar_nodes), s3q.internal.plain(azimuthal_nodes), cuts.patches, cuts.patch_edges);
    end
  end
end
