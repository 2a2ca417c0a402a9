classdef Scene < s3q.internal.Handle
  % Placed bodies. Nodes, and so densities, are ordered by body, then theta, then phi.
  %
  % ``scene = s3q.Scene(); scene.add(surface, 'center', [0 0 3]); y = scene.nodes;``

  properties (SetAccess = private)
    % How many bodies were added.
    body_count = 0;
    % N, over all bodies.
    node_count = 0;
  end

  properties (Dependent)
    % The positions, N by 3.
    nodes
    % Outward and of unit length, N by 3.
    normals
    % Of the plain rule, area element included, N by 1.
    weights
    % Each node's polar angle on its body.
    theta
    % Each node's azimuth on its body.
    phi
    % The number of each node's body, from 1.
    body
  end

  properties (Access = private, Transient)
    columns = {};
  end

  methods
    function self = Scene()
      % A scene with no bodies.
      self.id = s3q.internal.gateway('scene');
    end

    function varargout = add(self, surface, varargin)
      % Adds a body at y = center + scale * rotation * y_body, and gives its number.
      % The options are 'center', 'scale', and either 'rotation' or an 'axis' to turn +z to.
      % The center and the axis may also come first, with no names.
      names = {'center', 'axis'};
      named = {};
      while ~isempty(names) && ~isempty(varargin) && isnumeric(varargin{1})
        named = [named, names(1), varargin(1)]; %#ok<AGROW>
        names(1) = [];
        varargin(1) = [];
      end
      at = s3q.internal.pairs([named, varargin], struct('center', [], 'axis', [], 'rotation', [], 'scale', 1));
      if ~isempty(at.rotation) && ~isequal(size(at.rotation), [3 3])
        error('s3q:invalid_argument', 'rotation must be 3 by 3, but its size is %s', mat2str(size(at.rotation)));
      end
      [self.body_count, self.node_count] = s3q.internal.gateway('add', self.id, ...
        s3q.internal.id_of(surface, 's3q.Surface'), at.center, at.axis, at.rotation.', at.scale);
      self.columns = {};
      varargout = repmat({self.body_count}, 1, nargout);
    end

    function triangles = mesh(self, varargin)
      % Closed triangles on the bodies, as an s3q.Mesh. It takes that class's refinement.
      triangles = s3q.Mesh(self, varargin{:});
    end

    function value = get.nodes(self)
      value = self.listed(1);
    end

    function value = get.normals(self)
      value = self.listed(2);
    end

    function value = get.weights(self)
      value = self.listed(3);
    end

    function value = get.theta(self)
      value = self.listed(4);
    end

    function value = get.phi(self)
      value = self.listed(5);
    end

    function value = get.body(self)
      value = self.listed(6);
    end
  end

  methods (Access = private)
    function value = listed(self, which)
      if isempty(self.columns)
        found = cell(1, 6);
        [found{:}] = s3q.internal.gateway('nodes', self.id);
        self.columns = cellfun(@transpose, found, 'UniformOutput', false);
      end
      value = self.columns{which};
    end
  end
end
