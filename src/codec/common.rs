//! What several of the simple formats share.
