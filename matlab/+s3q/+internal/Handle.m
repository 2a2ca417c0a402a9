classdef Handle < handle
  % Owns one object of the library, which the MEX file knows by a number.

  properties (Hidden, Transient, SetAccess = protected)
    id = uint64(0);
  end

  methods
    function delete(self)
      % Frees the object. Any later use of it is the error s3q:stale_handle.
      s3q.internal.gateway('release', self.id);
    end
  end
end
